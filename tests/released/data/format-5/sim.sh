awk -v a="$1" 'BEGIN { print (a - 3) ^ 2 }'
