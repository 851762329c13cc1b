# Off means off, at the most awkward moments.
. lib.sh

printf '%s\n' wmm_ac_be_cwmin=5 wmm_ac_be_txop_limit=94 >>/etc/hostapd.conf
cp /etc/hostapd.conf /tmp/whole.conf
STOCK_CLIENT='31/1023 aifs 3 txop 94'
restart_hostapd
within 30 "hostapd sets the operator's values" at_stock

settings=/tmp/cwtune.toml
tune() {
	: >$settings
	start_agent --assume-stations 50 --config $settings
	within 20 "raised" raised
}
reload() {
	printf '%s\n' "$@" >$settings
	kill -HUP "$agent"
}

# The log is a pipe that is full, and that nobody reads.
mkfifo /tmp/log
exec 3<>/tmp/log
head -c 65536 /dev/zero >&3
: >$settings
cwtune run --assume-stations 50 --config $settings >&3 2>&3 &
agent=$!
within 20 "a stalled log does not keep it from tuning" raised
reload 'dry_run = true'
within 10 "nor from obeying a reload" at_stock
reload ''
within 10 "raised again" raised
kill -TERM "$agent"
within 10 "nor from restoring stock" at_stock
within 10 "nor from ending" gone "$agent"
tune
kill_agent
echo 'max_cw = 100' >$settings
check "nor cwtune restore from ending" timeout 20 sh -c "cwtune restore --config $settings >&3 2>&3"
within 5 "with stock restored" at_stock

tune
reload 'hostapd_socket_dir = "/tmp"'
stop_agent
within 5 "a wrong socket folder does not keep the clients from stock" at_stock
tune
echo 'hostapd_socket_dir = "/tmp"' >$settings
kill_agent
cwtune restore --if-changed --config $settings >/dev/null
within 5 "nor after a crash" at_stock

tune
mv /run/hostapd/wlan0 /run/hostapd/aside
kill -TERM "$agent"
check "without its socket, the exit is a failure" not wait "$agent"
refuses "and so is a restore" 'no hostapd control socket' cwtune restore --if-changed
mv /run/hostapd/aside /run/hostapd/wlan0
cwtune restore --if-changed >/dev/null
within 5 "which succeeds once it is back" at_stock

# With no line, with no wpa line, and with all but the operator's windows.
for lines in 0 7 11; do
	tune
	head -n $lines /tmp/whole.conf >/etc/hostapd.conf
	within 15 "$lines lines of hostapd.conf are not taken for stock" status_has '"mode":"blocked"'
	stop_agent
	within 5 "and the operator's values are restored" at_stock
	cp /tmp/whole.conf /etc/hostapd.conf
done
tune
kill_agent
: >/etc/hostapd.conf
cwtune restore >/dev/null
within 5 "after a crash too" at_stock
cp /tmp/whole.conf /etc/hostapd.conf

tune
kill_agent
hostapd_cli set wmm_ac_be_txop_limit 47 >/dev/null
truncate -s 100 /run/cwtune/phy0.json
cwtune restore >/dev/null
within 5 "a damaged state file leaves no TXOP limit behind" at_stock

for switch in 'dry_run = true' 'enabled = false' 'dry-run = true'; do
	tune
	reload 'max_cw = 100' "$switch"
	within 10 "$switch is obeyed beside a mistake" at_stock
	within 10 "which the status names" says 'reload was refused.*max_cw' cwtune status
	stop_agent
done

# Two members in namespaces of their own, with the addresses that people give them.
cwtune key /tmp/key >/dev/null
echo '127.0.1.1 ap1' >>/etc/hosts
echo '192.0.2.2 ap2' >>/etc/hosts
link_local() { "$@" -6 -o address show scope link | sed -nE 's|.*inet6 ([^/]*)/.*|\1|p' | head -n 1; }
# meets WHAT OUR_PEERS THEIR_PEERS PATTERN
meets() {
	printf '%s\n' "peer_key_file = '/tmp/key'" "peer_address = '$2'" >/tmp/ap1.toml
	printf '%s\n' "peer_key_file = '/tmp/key'" "peer_address = '$3'" >/tmp/ap2.toml
	nsenter --net=/run/netns/sta1 cwtune run --dry-run --config /tmp/ap2.toml >/out/other.log 2>&1 &
	local other=$!
	start_agent --dry-run --config /tmp/ap1.toml
	within 60 "$1" says "site: 1 other member (listening on $4" cwtune status
	sleep 8 # long enough for a member whose probes go unanswered to be dropped
	within 10 "and they stay together, with no problem" says 'site: 1 other member ([^)]*) member [^ ]* ([^)]*) $' cwtune status
	kill "$other"
	stop_agent
	wait "$other"
}
rejoin
meets "a member whose own name is in the list listens on the LAN" 'ap1 ap2' 192.0.2.1 192.0.2.1
meets "link-local members join" "$(link_local in_station 1 ip)%wlan0" "$(link_local ip)%wlan1" '.fe80::'
