awk 'BEGIN { print "mass =", {a}; print "stress =", {load} / {a} }'
