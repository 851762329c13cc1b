# Round trips, under the shipped unit and as OpenWrt's user: routed, bridged, on a guest BSS and on a VLAN.
. lib.sh

SOUND=1 DELAYED=2 MUTE=3 IDLE=4 NO_IPV6=5
mac() { echo "02:00:00:00:0$1:00"; }
# device STATION prints its entry in the status.
device() { cwtune status --json 2>/dev/null | sed 's/{"mac"/\n&/g' | grep "^{\"mac\":\"$(mac "$1")\"" || true; }
has() { [[ $(device "$1") =~ $2 ]]; }
median() { device "$1" | sed -n 's/.*"median_ms":\([0-9]*\).*/\1/p'; }
quick() { for station; do has "$station" '"count":[0-9]{2}' && ! has "$station" downlink_only && (($(median "$station") < 5)) || return 1; done; }
slow() { has "$1" '"count":[0-9]{2}' && (($(median "$1") > 270 && $(median "$1") < 330)); }
echoes() { for station; do in_station "$station" cat /proc/net/snmp6; done | awk '$1 == "Icmp6InEchos" { sum += $2 } END { print sum }'; }

# Each but the idle one sends 25 packets a second, to nobody.
for i in $SOUND $DELAYED $MUTE $NO_IPV6; do
	in_station "$i" ip neighbour add 192.0.2.200 lladdr 02:00:00:00:00:00 dev "wlan$i"
	in_station "$i" sh -c 'while :; do ping -q -i 0.04 -c 500 -W 0.1 192.0.2.200; done' &>/dev/null &
done
in_station $MUTE sysctl -qw net.ipv4.icmp_echo_ignore_all=1 net.ipv6.icmp.echo_ignore_all=1
in_station $NO_IPV6 sysctl -qw net.ipv6.conf.all.disable_ipv6=1
in_station $DELAYED tc qdisc add dev wlan$DELAYED root netem delay 300ms

install cwtune /usr/bin/
install -D -m 644 cwtune.toml /etc/cwtune/cwtune.toml
install -m 644 cwtune.service /etc/systemd/system/
mkdir -p /var/lib/misc
echo "0 $(mac $DELAYED) 192.0.2.3 slow-laptop *" >/var/lib/misc/dnsmasq.leases
echo "$(mac $MUTE) front-desk" >/etc/ethers
echo 'nameserver 127.0.0.1' >/etc/resolv.conf
# As on a bridged AP, the gateway knows the names. The local resolver would pass the question on.
dnsmasq --user=root --no-resolv --no-hosts --interface=lo --log-queries --log-facility=/out/resolver.log
in_station $SOUND dnsmasq --user=root --no-resolv --no-hosts --pid-file= --host-record=library-pc.school.example,192.0.2.2
ip route add default via 192.0.2.2
systemctl daemon-reload
forget_writes
systemctl start cwtune
within 60 "under the unit, a delay of 300 ms shows on its client" slow $DELAYED
within 40 "and on no other, one without IPv6 included" quick $SOUND $NO_IPV6
check "that client comes first, by its name" says 'device cause lagged for median 95th load slow-laptop' cwtune status
for asked in status 'status --json' report 'report --json'; do
	# shellcheck disable=SC2086
	as_nobody cwtune $asked >/tmp/answer
	check "another user's $asked is anonymous" not grep -E 'slow-laptop|192\.0\.2|02:00:00' /tmp/answer
	check "and says so" says 'xx:xx:xx:xx:.*only root' cat /tmp/answer
done
check "and so it does in the report" says '"stations":\[{"mac":"'"$(mac $DELAYED)"'","name":"slow-laptop","ip":"192.0.2.3"' cwtune report --json
check "another has the operator's name" has $MUTE '"name":"front-desk"'
within 10 "and a third its name in the gateway's reverse DNS" has $SOUND '"name":"library-pc","ip":"192.0.2.2"'
check "of which the local resolver hears nothing" not grep -q PTR /out/resolver.log
ip route del default
within 20 "a client that drops pings is reported as such" has $MUTE '"cause":"unknown".*does not answer probes'
check "with the time of its downlink alone" has $MUTE '"downlink_only":true'
check "an idle client is left in peace" test "$(echoes $IDLE)" = 0
check "and is not said to be well" has $IDLE '"cause":"unknown".*"load":"idle".*It was idle'
check "a dry run that probes changes nothing" test "$(writes)" = 0

in_station $DELAYED tc qdisc del dev wlan$DELAYED root
sleep 9
before=$(echoes $SOUND $DELAYED $MUTE)
sleep 5
sent=$(($(echoes $SOUND $DELAYED $MUTE) - before))
check "each client in use gets up to five probes a second ($sent to three in 5 s)" test "$sent" -ge 20 -a "$sent" -le 90

service_uid=$(awk '/^Uid/ { print $2 }' "/proc/$(systemctl show --value -p MainPID cwtune)/status")
has_packet_socket() { grep -qx "$service_uid" <(awk '{ print $8 }' /proc/net/packet); }
check "the service has a packet socket" has_packet_socket
echo 'probe = false' >>/etc/cwtune/cwtune.toml
systemctl reload cwtune
within 10 "one setting turns probes off" says 'probes are turned off' cwtune status
within 5 "and closes it" not has_packet_socket
cp cwtune.toml /etc/cwtune/cwtune.toml

mkdir /etc/systemd/system/cwtune.service.d
printf '%s\n' '[Service]' RestrictAddressFamilies=~AF_PACKET >/etc/systemd/system/cwtune.service.d/old.conf
systemctl daemon-reload
systemctl restart cwtune
within 15 "without AF_PACKET, status says how to get it" says 'dry-run.*add AF_PACKET' cwtune status
check "and so does doctor" says 'can be tuned.*add AF_PACKET' cwtune doctor
systemctl stop cwtune

setpriv --reuid 65534 --regid 65534 --clear-groups cwtune run >/out/cwtune.log 2>&1 &
agent=$!
within 15 "a dry run without root says what is missing" says 'dry-run.*need CAP_NET_RAW.*5 associated' as_nobody cwtune status
check "and so does its doctor" says 'need CAP_NET_RAW' as_nobody cwtune doctor
stop_agent

# The first BSS is now on a bridge with no IPv4 address, the guest one on a bridge with no
# address at all, and one client on a VLAN of its own, behind a bridge that filters VLANs.
GUEST=$DELAYED ON_VLAN=$IDLE
ip address flush dev wlan0
ip link add lan type bridge
ip link add guests type bridge
ip link add tagged type bridge vlan_filtering 1 vlan_default_pvid 20
ip link add link tagged name tagged.20 type vlan id 20
sysctl -qw net.ipv6.conf.{guests,tagged}.disable_ipv6=1 net.ipv6.conf.all.forwarding=1
bridge vlan add dev tagged vid 20 self
for name in lan guests tagged tagged.20; do ip link set $name up; done
echo "$(mac $ON_VLAN) 20" >/tmp/accept
echo '20 wlan0.20' >/tmp/vlans
{
	printf '%s\n' bridge=lan dynamic_vlan=1 vlan_file=/tmp/vlans accept_mac_file=/tmp/accept
	open_bss bss=wlan0b bssid=02:00:00:00:00:10 ctrl_interface=/run/hostapd bridge=guests
} >>/etc/hostapd.conf
restart_hostapd
join $GUEST
within 30 "a client joins the guest BSS" has_station wlan0b
within 30 "and one its VLAN" has_station wlan0.20
ip link set wlan0.20 master tagged
has_address() { ip -6 address show dev "$1" -tentative | grep -q fe80; }
within 10 "the host has an address in that VLAN" has_address tagged.20
within 10 "and on the first bridge" has_address lan
for i in $SOUND $GUEST $ON_VLAN; do in_station "$i" ip neighbour replace 192.0.2.200 lladdr 02:00:00:00:00:00 dev "wlan$i"; done
in_station $ON_VLAN ping -q -i 0.04 192.0.2.200 &>/dev/null &

capabilities=$(sed -n '/ambient/{s/.*\[//; s/[]" ]//g; s/,$//; s/CAP_/+/g; p}' openwrt/capabilities.json | tr '[:upper:]' '[:lower:]')
setpriv --reuid 101 --regid 101 --clear-groups --inh-caps "$capabilities" --ambient-caps "$capabilities" cwtune run --dry-run >/out/cwtune.log 2>&1 &
agent=$!
within 40 "as uid 101, it measures on a bridge with no IPv4 address" quick $SOUND
in_station $SOUND ping -q -c 1 -W 1 192.0.2.201 >/dev/null || true
check "and learns a client's address from its ARP" has $SOUND '"ip":"192.0.2.2"'
within 30 "on a guest BSS whose bridge has no address at all" quick $GUEST
within 30 "and on a VLAN" quick $ON_VLAN
within 20 "it finds the client that drops pings" has $MUTE '"downlink_only":true'
stop_agent
in_station $GUEST tc qdisc add dev wlan$GUEST root netem delay 300ms
setpriv --reuid 101 --regid 101 --clear-groups --inh-caps "$capabilities" --ambient-caps "$capabilities" cwtune run --dry-run >/out/cwtune.log 2>&1 &
agent=$!
within 60 "a delay shows on the guest" slow $GUEST
within 30 "and on no other" quick $SOUND $ON_VLAN
check "the host never tried to forward an answer" grep -qE '^Icmp6OutRedirects\s+0$' /proc/net/snmp6
stop_agent

# As in OpenWrt's guest zone: the bridge has a link-local address alone, and the firewall drops all that comes in.
in_station $GUEST tc qdisc del dev wlan$GUEST root
nft -f - <<'END'
table inet firewall {
	chain input {
		type filter hook input priority filter
		iifname guests counter drop
	}
}
END
sysctl -qw net.ipv6.conf.guests.disable_ipv6=0
within 10 "the guest bridge gets a link-local address" has_address guests
router=$(ip -6 -brief address show dev guests | grep -o 'fe80[^/]*')
in_station $GUEST ping -q -c 1 -W 4 "$router%wlan$GUEST" >/dev/null || true
check "which a guest cannot resolve" says "$router .* FAILED" in_station $GUEST ip -6 neighbour
rm /run/cwtune/history-* # or the status would have the service's round trips
start_agent --dry-run
within 30 "behind that firewall, it measures all the same" quick $GUEST
check "and leaves the AP a router" says "$router .* router" in_station $GUEST ip -6 neighbour
# Android drops pings to all nodes while its screen is off.
in_station $GUEST sysctl -qw net.ipv6.icmp.echo_ignore_multicast=1
sleep 45
check "it goes on past the neighbour cache's expiry, and without multicast" has $GUEST '"count":[0-9]{3},[^}]*"late":0[,}]'
check "and never falls back on the downlink" not has $GUEST downlink_only
stop_agent
