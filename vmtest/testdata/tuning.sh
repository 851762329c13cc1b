# The main job, from a dry run to a clean exit.
. lib.sh

# Snapshots agree with iw. Nothing is being sent, so the counters stand still.
counters_agree() {
	echo 'record_real_macs = true' >/tmp/real.toml
	rm -f /tmp/real.jsonl
	timeout 2 cwtune run --dry-run --config /tmp/real.toml --record /tmp/real.jsonl >/dev/null 2>&1 || true
	iw dev wlan0 station dump | awk '/^Station/ { mac = $2 } /rx bytes/ { rb = $3 } /rx packets/ { rp = $3 }
		/tx bytes/ { tb = $3 } /tx packets/ { tp = $3 } /^\tsignal:/ { s = $2 }
		/rx bitrate/ { print mac, s, rp, rb, tp, tb, $3 * 1000 }' | sort >/tmp/iw
	tail -n 1 /tmp/real.jsonl | sed 's/{"mac"/\n&/g' |
		sed -nE 's/^\{"mac":"([^"]*)".*"signal_dbm":([-0-9]*),"rx_packets":([0-9]*),"rx_bytes":([0-9]*),"tx_packets":([0-9]*),"tx_bytes":([0-9]*).*"rx_rate":\{"kbps":([0-9]*).*/\1 \2 \3 \4 \5 \6 \7/p' |
		sort >/tmp/ours
	[[ $(wc -l </tmp/iw) == "$STATIONS" ]] && cmp -s /tmp/iw /tmp/ours
}
within 30 "snapshots agree with iw" counters_agree

mkdir -m 777 /tmp/open
start_uploads
forget_writes
mkdir -p /run/user/65534 && chown 65534 /run/user/65534
as_user=(setpriv --reuid 65534 --regid 65534 --clear-groups env XDG_RUNTIME_DIR=/run/user/65534)
"${as_user[@]}" cwtune run --dry-run --metrics-listen :9754 --record /tmp/open/dry.jsonl >/out/cwtune.log 2>&1 &
agent=$!
within 30 "an unprivileged dry run recommends a larger window" logged 'would set clients .*; [0-9]* stations contend'
within 5 "and its status has hostapd's lines" says 'hostapd.conf: wmm_ac_be_cwmin=' "${as_user[@]}" cwtune status
check "which are not in the log" not logged wmm_ac
check "it says why it is one, and how to tune" logged 'because --dry-run was given. To turn tuning on, start .cwtune run. again as root'
within 30 "its user gets the report" says 'wlan0: .*predicted.*verdict' "${as_user[@]}" cwtune report
check "also through sudo" says 'wlan0: .*verdict' env SUDO_UID=65534 cwtune report
check "another root is told whom to ask" says 'user 65534 started without privileges' cwtune report
stop_agent
check "the report outlasts it" says 'wlan0: .*predicted' "${as_user[@]}" cwtune report
cwtune doctor >/out/doctor.txt || fail "doctor passes"
check "neither a dry run nor doctor writes anything" test "$(writes)" = 0
check "the trace holds no real address" not grep -q '"02:00:00:00:01:00"' /tmp/open/dry.jsonl
check "the trace replays" grep -q 'stations contend' <(cwtune replay /tmp/open/dry.jsonl)

refuses "no permission" 'CAP_NET_ADMIN, or use --dry-run' as_nobody cwtune run
refuses "trial advises no flag that it lacks" 'CAP_NET_ADMIN$' setpriv --bounding-set -net_admin cwtune trial
refuses "nor does restore" 'CAP_NET_ADMIN$' setpriv --bounding-set -net_admin cwtune restore
refuses "no daemon" 'not running' cwtune status

start_agent
within 30 "with no configuration, tuning begins with a trial" says 'of a trial measures it' cwtune status
stop_agent
start_agent --trial=false
within 30 "the clients get a larger window, unaided" clients_raised
check "and the AP, which crowds nobody out, does not" test "$(given phy0 $BE)" = "$STOCK_AP"
# The window may change between two readings, so the last write of each kind is compared.
last_raised() { grep -oE "phy=\"phy1\" ac=$1 cwmin=(31|63|127|255|511|1023) " $tracing/trace | tail -n 1 | grep -oE '[0-9]+ $'; }
background_follows() { [[ $(last_raised $BK) && $(last_raised $BK) == "$(last_raised $BE)" ]]; }
within 5 "background is not ahead of best effort" background_follows
check "voice and video are untouched" test "$(given phy1 0), $(given phy1 1), $(given phy0 0)" = '3/7 aifs 2 txop 47, 7/15 aifs 2 txop 94, '
as_nobody cwtune status >/out/status.txt
check "status shows the crowd" grep -q "$STATIONS associated" /out/status.txt
refuses "a second instance" 'another cwtune' cwtune run
within 30 "the setting holds while the load does" says 'state holding' cwtune status
stop_uploads
within 30 "stock returns when the stations stop" at_stock
stop_agent

start_uploads
cwtune trial --duration 2m --block 4s >/out/cwtune.log 2>&1 &
agent=$!
within 40 "a trial raises the window" clients_raised
stop_agent
within 5 "an interrupted trial restores stock" at_stock
stop_uploads

start_agent --assume-stations 30
within 15 "--assume-stations raises the window" raised
stop_agent
within 5 "SIGTERM restores stock" at_stock
check "nobody was disconnected" nobody_disconnected
