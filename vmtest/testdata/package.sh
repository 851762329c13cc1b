# The .deb and its unit, under real systemd.
. lib.sh

# The guest's packages are unpacked without dpkg's knowledge.
mkdir -p /var/lib/dpkg/{info,updates}
: >/var/lib/dpkg/status
chmod 600 /etc/hostapd.conf
config=/etc/cwtune/cwtune.toml
property() { systemctl show --value -p "$1" cwtune; }
line_says() { property StatusText | grep -q -- "$1"; }

start_uploads
forget_writes
dpkg -i old.deb
check "a fresh install runs" systemctl is-active -q cwtune
check "and is enabled" systemctl is-enabled -q cwtune
would_raise() { cwtune status | grep -q 'would set'; }
within 40 "as a dry run that sees the crowd" would_raise
systemctl restart cwtune
check "and writes nothing, even when it stops" test "$(writes)" = 0

way='To turn tuning on, set .dry_run = false. in ./etc/cwtune/cwtune.toml., and run .sudo systemctl restart cwtune.\.'
within 10 "the log says how to turn tuning on" says "$way" journalctl -u cwtune -o cat
check "doctor says the same" says "$way" cwtune doctor
check "and so does a second dry run" says "$way" timeout 5 cwtune run --socket @second
sed -i 's/^dry_run = true/dry_run = false/' $config
systemctl restart cwtune
within 40 "and that turns it on" was_raised
within 10 "the status line follows" line_says 'wlan0 (tuning): clients'
check "it does not run as root" not grep -q '^Uid:.0' "/proc/$(property MainPID)/status"

systemctl stop cwtune
check "the report needs no running service" says 'not running.*wlan0: .*verdict' cwtune report
systemctl start cwtune
within 10 "any user gets the status" says 'wlan0: tuning' as_nobody cwtune status
within 20 "and learns of the trial" says 'trial A trial' as_nobody cwtune status
refuses "root is kept out by the service" 'another cwtune' cwtune run

# With the stations assumed, no trial runs, and the setting stays whatever the load. With
# that, and the restart put off, only ExecStopPost can be what restores stock.
hold_the_setting() {
	mkdir -p /etc/systemd/system/cwtune.service.d
	printf '%s\n' '[Service]' RestartSec=1h WatchdogSec=8 ExecStart= 'ExecStart=/usr/bin/cwtune run --wait --assume-stations 30' \
		>/etc/systemd/system/cwtune.service.d/test.conf
	systemctl daemon-reload
	systemctl restart cwtune
	within 40 "raised, to stay" raised
}

# Uploads near the channel's limit would move the setting, and a check could fall in mid-change.
stop_uploads
hold_the_setting
within 10 "and gives the reason" line_says 'wlan0 (tuning).*stations contend'
check "no trial will move it" says 'No trial runs with --assume-stations' cwtune status
cp $config /tmp/good.toml
echo 'max_cw = 100' >>$config
check "reloading a mistake fails" not systemctl reload cwtune
within 10 "and shows in the status" says 'reload was refused.*max_cw' cwtune status
check "while tuning goes on" raised
cp /tmp/good.toml $config
systemctl reload cwtune

kill -KILL "$(property MainPID)"
within 15 "stock returns after SIGKILL" at_stock

hold_the_setting
sleep 10
check "the watchdog is fed" systemctl is-active -q cwtune
kill -STOP "$(property MainPID)"
check "a service that hangs leaves the setting" raised
within 60 "stock returns after a watchdog kill" at_stock
check "which it was" test "$(property Result)" = watchdog
rm -r /etc/systemd/system/cwtune.service.d
systemctl daemon-reload
systemctl restart cwtune

start_uploads
forget_writes
dpkg -i --force-confold new.deb
check "an upgrade keeps the configuration" grep -q '^dry_run = false' $config
within 10 "and runs the new version" status_has '"version":"0.0.2"'
within 40 "which tunes" was_raised
stop_uploads
within 15 "and lowers the window when the stations stop" at_stock
within 30 "and says why" line_says 'does not fill the channel'

hold_the_setting
dpkg -r cwtune
within 5 "removal restores stock" at_stock
check "and keeps the configuration" test -f $config
check "and the history" compgen -G '/var/lib/private/cwtune/history-*'
: >/var/log/cwtune/trace.jsonl
dpkg -P cwtune
check "purging removes both, and the traces" test ! -e $config -a -z "$(find /var/lib /var/log /run/cwtune -name 'history-*' -o -name 'trial-*' -o -name trace.jsonl)"
check "nobody was disconnected" nobody_disconnected
