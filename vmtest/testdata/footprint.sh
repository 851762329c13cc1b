# The released binary with 200 stations, probing those in use, recording, and serving its metrics and page:
# alone, with two radios' full weeks, and then as one of 100 members.
. lib.sh
GODEBUG=$(sed -n 's/^Environment=GODEBUG=//p' cwtune.service)
export GODEBUG

get() { wget -q -O /dev/null "http://127.0.0.1:9754/$1"; }
# The kernel's count of the peak can lag behind the exact present figure.
peak() { awk -v name="$1" '/^(VmHWM|Rss):/ && $2 > most { most = $2 } END { print name, "kB:", most }' "/proc/$agent/"{status,smaps_rollup}; }
measure() {
	local pings=()
	for i in {1..3}; do
		ping -q -i 0.04 -w 70 "192.0.2.10$i" &>/dev/null &
		pings+=($!)
	done
	within 60 "it probes the stations in use" status_has 'does not answer probes'
	for _ in {1..6}; do
		sleep 4
		for route in metrics '' page.js status.json 'report.json?lanes=true&most=12&since=-15min'; do get "$route"; done
	done
	get 'report.json?lanes=true&most=12&since=-6d'
	get 'report.json?lanes=true&most=200&since=-24h'
	get 'report.json?whole=true&most=1&since=-2d&until=-47h'
	peak "$1"
	cwtune report >"/out/$1.txt"
	peak "$1-reported"
	stop_agent
	wait "${pings[@]}" || true # they would slow the members down
}

standin stations
for i in {1..3}; do ip neighbour add "192.0.2.10$i" lladdr "02:01:00:00:00:0$i" dev wlan0; done
flags=(--assume-stations 200 --record /tmp/trace.jsonl --metrics-listen :9754)
start_agent "${flags[@]}"
within 15 "the agent sees 200 stations" status_has '"associated":200'
measure alone

cp weeks/* /run/cwtune/
start_agent "${flags[@]}"
within 60 "it starts with two radios' weeks" status_has '"associated":200'
measure weeks
check "and reads both" says 'wlan0: .* h of lag.*wlan1: .* h of lag' cat /out/weeks.txt
rm /run/cwtune/history-*

cwtune key /tmp/key >/dev/null
printf '%s\n' "peer_key_file = '/tmp/key'" "peer_listen = '127.0.0.1'" >/tmp/site.toml
start_agent "${flags[@]}" --config /tmp/site.toml
standin members /tmp/key &
# The members need nearly all of the guest's processor, so it is asked seldom.
all_joined() { sleep 10 && says 'site: 99 other' cwtune status; }
within 240 "it has 99 other members" all_joined
measure site
