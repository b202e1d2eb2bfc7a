awk 'BEGIN { print "x,stress"; print 1 "," 100 / {a}; print 2 "," 50 / {a} }' > out.csv
echo "mass = {a} kg"
