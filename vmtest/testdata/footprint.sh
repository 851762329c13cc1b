# The released binary with 200 stations, probing those in use, recording, and serving its metrics and page:
# alone, and then as one of 100 members.
. lib.sh

measure() {
	for _ in {1..6}; do
		sleep 4
		for route in metrics '' page.js status.json report.json; do wget -q -O /dev/null "http://127.0.0.1:9754/$route"; done
	done
	# The kernel's count of the peak can lag behind the exact present figure.
	awk -v name="$1" '/^(VmHWM|Rss):/ && $2 > most { most = $2 } END { print name, "kB:", most }' "/proc/$agent/"{status,smaps_rollup}
	stop_agent
}

addstations
for i in {1..6}; do
	ip neighbour add "192.0.2.$((100 + i))" lladdr "02:01:00:00:00:0$i" dev wlan0
	sh -c "while :; do ping -q -i 0.04 -c 500 -W 0.1 192.0.2.$((100 + i)); done" &>/dev/null &
done
flags=(--assume-stations 200 --record /tmp/trace.jsonl --metrics-listen :9754)
start_agent "${flags[@]}"
within 15 "the agent sees 200 stations" status_has '"associated":200'
within 30 "and probes some" status_has 'does not answer probes'
measure alone

cwtune key /tmp/key >/dev/null
printf '%s\n' "peer_key_file = '/tmp/key'" "peer_listen = '127.0.0.1'" >/tmp/site.toml
start_agent "${flags[@]}" --config /tmp/site.toml
members /tmp/key &
within 120 "it has 99 other members" says 'site: 99 other' cwtune status
measure site
