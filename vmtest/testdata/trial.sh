# Calls among uploads, under the shipped unit and settings with tuning turned on. Nobody attends to the trial.
# /files/plan sets MEDIUM (its options), and the seconds to WAIT for a result. It leaves the report, the trace and irtt's reports in /out.
. lib.sh
. medium.sh
# shellcheck source=/dev/null
. plan

AP=192.0.2.1 CALLS=2
open_the_network
for ((station = 1; station <= STATIONS; station++)); do
	set_rate $station 6
	iperf3 --server --daemon --port $((5200 + station))
done
irtt server -b $AP -i 0 -d 0 >/dev/null &
# shellcheck disable=SC2086
start_medium $MEDIUM

install cwtune /usr/bin/
install -D -m 644 cwtune.toml /etc/cwtune/cwtune.toml
echo "record = '/var/log/cwtune/trace.jsonl'" >>/etc/cwtune/cwtune.toml
install -m 644 cwtune.service /etc/systemd/system/
systemctl daemon-reload
forget_writes
systemctl start cwtune

calls=() uploads=()
for ((station = 1; station <= STATIONS; station++)); do
	if ((station <= CALLS)); then
		nsenter --net=/run/netns/sta$station irtt client -Q -i 50ms -l 172 -d "$((WAIT + 60))s" --timer=simple --wait=1s -o "/out/call.$station.json" $AP &
		calls+=($!)
	else
		nsenter --net=/run/netns/sta$station iperf3 --client $AP --port $((5200 + station)) --time 0 &>/dev/null &
		uploads+=($!)
	fi
done
within 20 "the dry run would tune" says 'would set.*No trial runs until this radio is tuned' cwtune status
check "and writes nothing" test "$(writes)" = 0

sed -i 's/^dry_run = true/dry_run = false/' /etc/cwtune/cwtune.toml
systemctl reload cwtune
within 60 "turning tuning on begins a trial" status_has '"trial":{"pairs":2,"running":true'
systemctl restart cwtune
within 10 "its pairs survive a restart" status_has '"trial":{"pairs":2,"running":true'

deadline=$((SECONDS + WAIT))
while ((SECONDS < deadline)) && ! status_has '"result":'; do sleep 5; done
cwtune report --json >/out/report.json
cwtune report | tail -n 12
kill -INT "${calls[@]}"
kill "${uploads[@]}"
wait "${calls[@]}" || true

systemctl stop cwtune
within 5 "stock is back" at_stock
cp /var/log/cwtune/trace.jsonl /out/
journalctl -u cwtune -o cat >/out/cwtune.log
rm -r /run/cwtune/*
cwtune report --json >/out/saved.json 2>/dev/null

systemctl start cwtune
within 10 "the service is back" status_has '"associated"'
refuses "a user who is not root cannot have it start afresh" 'run this as root' as_nobody /usr/bin/cwtune trial --afresh
cwtune trial --afresh
within 15 "root can" status_has '"trial":{"pairs":0,"running":true'
check "in the service's own folder, whose owner the file keeps" test "$(stat -c %u /var/lib/cwtune/trial-*)" = "$(stat -Lc %u /var/lib/cwtune)"
