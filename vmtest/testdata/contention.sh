# Runs one network under each policy, and leaves what iperf3, irtt and wget report in /out/POLICY.
# /files/plan sets DURATION, POLICIES, MEDIUM (its options) and PEOPLE, where station I is the Ith DOES:MBPS.
. lib.sh
. medium.sh
# shellcheck source=/dev/null
. plan

AP=192.0.2.1
now() { cut -d' ' -f1 /proc/uptime; }
# set_window takes the exponents of CWmin and CWmax.
set_window() {
	for bound in cwmin:"$1" cwmax:"$2"; do
		hostapd_cli -p /run/hostapd -i wlan0 set "wmm_ac_be_${bound%:*}" "${bound#*:}" >/dev/null
	done
}

# browse STATION prints the start and the end of each fetch of a page. One that the end cuts off counts as far as it got.
browse() {
	local end=$((SECONDS + DURATION)) began
	while ((SECONDS < end)); do
		began=$(now)
		in_station "$1" timeout $((end - SECONDS + 1)) busybox wget -qO /dev/null http://$AP/page || true
		echo "$began $(now)"
		sleep 2
	done
}

act() {
	local station=$1 does=$2
	local transfer=(in_station "$station" iperf3 --json --interval 0 --client "$AP" --port $((5200 + station)) --time "$DURATION")
	case $does in
	backup) "${transfer[@]}" --congestion cubic ;;
	bbr) "${transfer[@]}" --congestion bbr ;;
	flood) "${transfer[@]}" --udp --bitrate 2M --window 32K --pacing-timer 5000 ;;
	download) "${transfer[@]}" --reverse ;;
	call) in_station "$station" irtt client -Q -i 20ms -l 172 -d "${DURATION}s" --timer=simple --wait=1s -o - $AP ;;
	web) browse "$station" ;;
	esac
}

measure() {
	local policy=$1 station=0 person jobs=()
	mkdir "/out/$policy"
	case $policy in
	stock) ;;
	cwtune) start_agent --trial=false --record "/out/$policy/trace.jsonl" ;;
	*) set_window "${policy#exponent-}" "${policy#exponent-}" ;;
	esac
	sleep 2
	for person in $PEOPLE; do
		station=$((station + 1))
		act $station "${person%:*}" >"/out/$policy/${person%:*}.$station" </dev/null &
		jobs+=($!)
	done
	# The reports say what went wrong, if anything did.
	wait "${jobs[@]}" || true
	case $policy in
	stock) ;;
	cwtune) stop_agent ;;
	*) set_window 4 10 ;;
	esac
	within 5 "stock is in force after $policy" at_stock
	sleep 2
}

open_the_network
station=0
for person in $PEOPLE; do
	station=$((station + 1))
	set_rate $station "${person#*:}"
	iperf3 --server --daemon --port $((5200 + station))
done
irtt server -b $AP -i 0 -d 0 >/dev/null &
mkdir /www
head -c 100000 /dev/zero >/www/page
busybox httpd -h /www
modprobe tcp_bbr
# shellcheck disable=SC2086
start_medium $MEDIUM
for policy in $POLICIES; do measure "$policy"; done
