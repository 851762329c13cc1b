# The released binary with 200 stations, recording and being scraped.
. lib.sh

addstations
start_agent --assume-stations 200 --record /tmp/trace.jsonl --metrics-listen :9754
within 15 "the agent sees 200 stations" status_has '"associated":200'
for _ in {1..6}; do
	sleep 5
	wget -q -O /dev/null http://127.0.0.1:9754/metrics
done
awk '/^VmHWM/ { print "peak kB:", $2 }' "/proc/$agent/status"
grep -E '^(Rss|Anon)' "/proc/$agent/smaps_rollup"
stop_agent
