# Two daemons on two hostapds that share a channel. Neither crowd fills it alone.
. lib.sh

# Station 1's radio becomes the second AP, and stations 6 to 9 join it.
in_station 1 wpa_cli -i wlan1 terminate >/dev/null
sleep 1
in_station 1 iw 'phy#1' set netns 1
open_bss interface=wlan1 ctrl_interface=/run/hostapd hw_mode=g channel=1 >/tmp/second.conf
hostapd -B /tmp/second.conf >/dev/null
for i in 6 7 8 9; do join $i; done
joined() { [[ $(iw dev wlan1 station dump | grep -c 'authorized:.*yes') == 4 ]]; }
within 40 "four stations join the second AP" joined
first='phy2 phy3 phy4 phy5' second='phy6 phy7 phy8 phy9'
clients="$first $second"

cwtune key /tmp/key >/dev/null
cwtune key /tmp/other >/dev/null
# member NUMBER KEY PEER starts the daemon of wlanNUMBER.
member() {
	printf '%s\n' "peer_key_file = '$2'" "peer_listen = '127.0.0.1:900$1'" "peer_address = '127.0.0.1:900$3'" "status_socket = '@ap$1'" >"/tmp/ap$1.toml"
	cwtune run "wlan$1" --config "/tmp/ap$1.toml" >>/out/cwtune.log 2>&1 &
	agent=$!
}
of() { cwtune "${@:2}" --config "/tmp/ap$1.toml"; }

member 0 /tmp/key 1
survivor=$agent
within 15 "status tells that the other is unreachable" says 'cannot join 127.0.0.1:9001, which is unreachable' of 0 status
member 1 /tmp/other 0
within 20 "doctor tells of a wrong key" says 'which has another key' of 1 doctor
stop_agent
member 1 /tmp/key 0
within 20 "with one key they find each other" says 'site: 1 other member.*127.0.0.1:9001' of 0 status

for ((i = 2; i <= STATIONS; i++)); do
	in_station $i iw dev wlan$i set bitrates legacy-2.4 1 ht-mcs-2.4
	in_station $i ip neighbour add 192.0.2.200 lladdr 02:00:00:00:ff:00 dev wlan$i
	in_station $i ping -q -s 1400 -i 0.105 192.0.2.200 >/dev/null &
done
within 90 "the clients of both get the same larger window" clients_raised
kill_agent
within 5 "they counted together" logged 'wlan0: set .* 8 stations contend at 2 access points'
clients=$first
within 15 "once the other is killed, the survivor returns to stock" at_stock
within 30 "and drops the dead member" says 'site: 0 other members' of 0 status
check "it stays at stock" at_stock
clients=$second
cwtune restore --if-changed wlan1 >/dev/null
within 5 "the killed one's clients are restored" clients_have "$STOCK_CLIENT"
agent=$survivor
stop_agent
check "the key is never logged" not logged "$(awk '/^current/ { print $2 }' /tmp/key)"
