# Three outages under the shipped unit, and then each mishap that must not cost the history.
# It leaves the outages' times in /out/events, and a report after each mishap beside that.
. lib.sh

AP=192.0.2.1 GATEWAY=198.51.100.1 WAN=198.51.100.2 STICK=/mnt/usb
in_provider() { nsenter --net=/run/netns/provider "$@"; }

event() {
	local start
	start=$(date +%s)
	"${@:2}"
	echo "$start $(date +%s) $1" >>/out/events
	sleep 35
}

throw_off() {
	iw dev wlan0 station del 02:00:00:00:01:00
	in_station 1 wpa_cli -i wlan1 disconnect >/dev/null
	sleep 38
	in_station 1 wpa_cli -i wlan1 reconnect >/dev/null
	within 20 "the caller is back" in_station 1 ping -q -c 1 -W 1 $AP >/dev/null
}

scan() {
	local end=$((SECONDS + 12))
	while ((SECONDS < end)); do iw dev wlan0 scan ap-force passive >/dev/null; done
}

cut_the_line() {
	in_provider tc qdisc change dev customer root netem delay 20ms loss 100%
	sleep 70
	in_provider tc qdisc change dev customer root netem delay 20ms loss 0%
}

# The way out is in a table of its own, as with a VPN or several uplinks.
ip netns add provider
ip link add wan type veth peer name customer netns provider
ip address add $WAN/24 dev wan
ip link set wan up
ip route add default via $GATEWAY table 7
ip rule add priority 40000 table 7
sysctl -qw net.ipv4.ip_forward=1
in_provider ip address add $GATEWAY/24 dev customer
in_provider ip link set customer up
in_provider ip route add default via $WAN
in_provider tc qdisc add dev customer root netem delay 20ms

mkdir -p $STICK /stick /etc/systemd/system/cwtune.service.d
mount -t tmpfs -o size=1m,mode=1777 stick /stick
plug_in() { mount --bind /stick $STICK; }
install cwtune /usr/bin/
install -D -m 644 cwtune.toml /etc/cwtune/cwtune.toml
printf '%s\n' "history_dir = '$STICK/cwtune'" "record = '/var/log/cwtune/trace.jsonl'" >>/etc/cwtune/cwtune.toml
install -m 644 cwtune.service /etc/systemd/system/
printf '%s\n' '[Service]' ReadWritePaths=/mnt RestartSec=1h >/etc/systemd/system/cwtune.service.d/stick.conf
systemctl daemon-reload
plug_in
start() { systemctl start cwtune && within 15 "the service runs" status_has '"associated"'; }
start

for ((station = 1; station <= STATIONS; station++)); do
	echo "02:00:00:00:0$station:00 laptop-$station" >>/etc/ethers
	in_station $station sh -c "while :; do ip route replace default via $AP; ping -q -i 0.03 -s 200 -w 20 $GATEWAY; done" &>/dev/null &
done
sleep 25
check "the status says what was pinged" says "Pings to the provider's first hop were no slower" cwtune status --json
cwtune status >/out/status.txt
cwtune doctor >/out/doctor.txt
check "status and doctor each fit a screen" test "$(wc -l </out/status.txt)" -le 24 -a "$(wc -l </out/doctor.txt)" -le 24

event disconnects throw_off
event stall scan
(sleep 50 && cwtune status >/out/lagging.txt) &
event line cut_the_line
check "the status told of the dead line meanwhile" says 'devices are lagging now: line' cat /out/lagging.txt
sleep 30
check "and no longer does" not says 'lagging\| line ' cwtune status
cwtune report --device 'laptop 1' | tee /out/device.txt
check "the scan is in the trace" grep -q '"events":\["scan"\]' /var/log/cwtune/trace.jsonl
cp /var/log/cwtune/trace.jsonl /out/
keep() { cwtune report --json >"/out/$1.json"; }
keep running

reboot() { systemctl stop cwtune && rm -rf /run/cwtune/*; }
reboot
umount $STICK
start
within 10 "a stick that is not mounted gets a warning" says 'no disk is mounted there' cwtune status
check "and nothing is made in its place" test -z "$(ls $STICK)"
plug_in
sleep 60
within 20 "once it is mounted, the warning goes" not says 'no disk is mounted' cwtune status
keep late-mount

systemctl stop cwtune
timeout 8 cwtune run --dry-run 2>/out/by-hand.log || true
check "root's files are the service's" test -z "$(find /run/cwtune /stick/cwtune -name 'history-*' -user root)"
start
keep root-by-hand

reboot
printf '%s\n' 'dry_run = true' "history_dir = ''" >/tmp/volatile.toml
timeout 8 cwtune run --config /tmp/volatile.toml 2>/out/volatile.log || true
start
keep dry-run-after-a-reboot

reboot
date -s '-30 days' >/dev/null
start
sleep 20
date -s '+30 days' >/dev/null
sleep 3
check "what came before NTP is at its true time" says 'did not lag in the [12][0-9] s' cwtune report --device laptop-2 --since -25s
keep before-ntp

dd if=/dev/zero of=/stick/filler bs=4k 2>/dev/null || true
systemctl stop cwtune
check "a full disk gets a warning" says 'a reboot will lose the latest history.*no space' journalctl -u cwtune -o cat
rm /stick/filler
start
keep full-disk

systemctl restart cwtune
systemctl kill --signal KILL cwtune
reboot
start
keep power-cut
systemctl stop cwtune
cp -r /stick/cwtune /tmp/hall
check "a copy gives the same timeline" says 'timeline.*laptop-1 left.*laptop-1 joined.*stall.*scanning.*line' cwtune report --device laptop-1 /tmp/hall
