# Calls among uploads: the flat window and both TXOP limits are set in every BSS, and restored exactly.
. lib.sh

{
	# With 802.11b rates, a station may settle on one, and then sends no aggregate to shorten.
	printf '%s\n' wmm_ac_be_txop_limit=160 tx_queue_data2_burst=2.0 'supported_rates=60 120 240' basic_rates=60
	open_bss bss=wlan0b bssid=02:00:00:00:00:10 ctrl_interface=/run/hostapd
} >>/etc/hostapd.conf
STOCK_CLIENT='15/1023 aifs 3 txop 160' STOCK_AP='15/63 aifs 3 txop 63'
restart_hostapd
join 6
within 30 "a station joins the second BSS" has_station wlan0b
within 30 "everyone starts at stock" at_stock

# Stations 1 and 2 are answered, as in a call. The rest send to nobody.
for ((i = 1; i <= STATIONS; i++)); do
	in_station $i iw dev wlan$i set bitrates legacy-2.4 6 ht-mcs-2.4 0
	in_station $i ip neighbour add 192.0.2.200 lladdr 02:00:00:00:00:00 dev wlan$i
	load=(-s 1472 -i 0.02 -l 2 192.0.2.200)
	((i > 2)) || load=(-s 1000 -i 0.03 192.0.2.1)
	in_station $i ping -q "${load[@]}" >/dev/null &
done

limited() {
	clients_raised && grep -qE '^63/63 aifs 3 txop (94|128)$' <(given phy1 $BE) &&
		[[ $(given wlan0 $BE), == *' txop 128,' && $(given wlan0b $BE) == *' txop 128' ]]
}
as_found() { at_stock && [[ $(given wlan0b $BE) == '15/1023 aifs 3 txop 0' ]]; }

mkdir /etc/cwtune
mkdir /run/cwtune && mount -t tmpfs none /run/cwtune
echo 'max_cw = 63' >/etc/cwtune/cwtune.toml

forget_writes
start_agent --dry-run
within 60 "a dry run advises a flat window and both limits" says 'hostapd.conf: .* wmm_ac_be_cwmax=6, wmm_ac_be_txop_limit=.* tx_queue_data2_burst=4.1' cwtune status
within 20 "status shows the calls, and their measured round trips" says '\(measured and well\|ms light\).*2 of them in calls' cwtune status
stop_agent
check "it wrote nothing" test "$(writes)" = 0

start_agent --trial=false
within 60 "both BSSes get them" limited
stop_agent
within 5 "SIGTERM restores the operator's own" as_found

start_agent --trial=false
within 60 "limited again" frozen_when limited
kill_agent
check "SIGKILL leaves them" limited
cwtune restore --if-changed >/dev/null
within 5 "cwtune restore takes them back" as_found

start_agent --trial=false
within 60 "limited once more" frozen_when limited
kill_agent
start_agent --dry-run=false --max-cw 15
within 15 "so does the next start" as_found
stop_agent

cwtune trial --duration 22s --block 2s --interval 500ms --ping 192.0.2.2 --json >/out/trial.json 2>/dev/null
check "a trial measures the round trip" grep -qE '"ping_median":\{"stock_ms":[0-9.]+,.*"ping_p95":.*"change_high_ms"' /out/trial.json
check "and those of the light clients, unasked" grep -qE '"round_trip_median":\{"stock_ms":[0-9.]+,.*"round_trip_p95":' /out/trial.json
# So short a trial may find nothing.
stored=(says 'A trial of [0-9]* pairs of blocks ended at .*\. Tuning ' cwtune report)
grep -qE '"verdict":"(gain|loss)"' /out/trial.json || stored=(not "${stored[@]}")
check "the report has a gain or a loss, and nothing else" "${stored[@]}"
refuses "an address that nobody has" 'nothing answers' cwtune trial --ping 192.0.2.99
refuses "the AP's own" 'not a client of this radio' cwtune trial --ping 192.0.2.1
ip neighbour add 192.0.2.98 lladdr 02:00:00:00:99:00 dev wlan0
refuses "a machine that is on the link, but not on this radio" 'not a client of this radio, but 02:00:00:00:99:00' cwtune trial --ping 192.0.2.98
ip neighbour flush 192.0.2.4
in_station 3 sh -c 'echo 1 | tee /proc/sys/net/ipv4/icmp_echo_ignore_all >/proc/sys/net/ipv6/icmp/echo_ignore_all'
refuses "a client that has to be looked for, and does not answer" 'does not answer pings' cwtune trial --ping 192.0.2.4

forget_writes
start_agent --trial=false --goal throughput
within 30 "the throughput goal sees the same calls" says 'saturated.* 2 of them in calls' cwtune status
sleep 6
stop_agent
check "and never touches a limit" not grep -qE 'ac=2 .* txop=(94|128)$' $tracing/trace
