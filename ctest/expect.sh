# usage: expect.sh STATUS PATTERN COMMAND...
# CTest ignores the exit status of a test whose output it matches. This checks both.
status=$1 pattern=$2
shift 2
output=$("$@" 2>&1)
found=$?
echo "$output"
[ "$found" = "$status" ] && [[ $output =~ $pattern ]]
