# Calls among uploads: the clients' TXOP limit is set in every BSS, and restored exactly.
. lib.sh

{
	# With 802.11b rates, a station may settle on one, and then sends no aggregate to shorten.
	printf '%s\n' wmm_ac_be_txop_limit=160 'supported_rates=60 120 240' basic_rates=60
	open_bss bss=wlan0b bssid=02:00:00:00:00:10 ctrl_interface=/run/hostapd
} >>/etc/hostapd.conf
STOCK_CLIENT='15/1023 aifs 3 txop 160'
restart_hostapd
join 6
within 30 "a station joins the second BSS" has_station wlan0b
within 30 "everyone starts at stock" at_stock

# Stations 1 and 2 are answered, as in a call. The rest send to nobody.
for ((i = 1; i <= STATIONS; i++)); do
	in_station $i iw dev wlan$i set bitrates legacy-2.4 6 ht-mcs-2.4 0
	in_station $i ip neighbour add 192.0.2.200 lladdr 02:00:00:00:00:00 dev wlan$i
	load=(-s 1472 -i 0.009 -l 2 192.0.2.200)
	((i > 2)) || load=(-s 1000 -i 0.03 192.0.2.1)
	in_station $i ping -q "${load[@]}" >/dev/null &
done

txop() { local values; values=$(given "$1" $BE); echo "${values##* }"; }
limited() { clients_raised && (($(txop phy1) > 0 && $(txop phy1) < 160)); }

# A cap on the window leaves the limit in use.
mkdir /etc/cwtune
mkdir /run/cwtune && mount -t tmpfs none /run/cwtune
echo 'max_cw = 31' >/etc/cwtune/cwtune.toml

forget_writes
start_agent --dry-run
within 60 "a dry run advises a limit" says 'hostapd.conf: .* wmm_ac_be_txop_limit=63,' cwtune status
within 20 "status shows the calls, and their measured round trips" says 'ms [0-9.]*% light.*2 of them in calls' cwtune status
stop_agent
check "it wrote nothing" test "$(writes)" = 0

start_agent --trial=false
within 60 "the clients of both BSSes get a shorter limit" limited
stop_agent
within 5 "SIGTERM restores the operator's own" at_stock

start_agent --trial=false
within 60 "limited again" frozen_when limited
kill_agent
check "SIGKILL leaves the limit" limited
cwtune restore --if-changed >/dev/null
within 5 "cwtune restore takes it back" at_stock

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
check "and never touches the limit" not grep -qE 'phy="phy[1-9]" ac=2 .* txop=(63|94)$' $tracing/trace
