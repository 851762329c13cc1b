# Several BSSes, several radios, and set-ups that must be declined.
. lib.sh

cp /etc/hostapd.conf /tmp/plain.conf
reconfigure() {
	cat /tmp/plain.conf - >/etc/hostapd.conf
	restart_hostapd
}
# declines WHAT PATTERN
declines() {
	start_agent --assume-stations 30
	within 10 "$1 is explained" logged "$2"
	sleep 1
	check "and nothing is raised" not grep -qE 'ac=2 cwmin=(31|63|127|255|511|1023)' $tracing/trace
	stop_agent
	cwtune doctor --json >/out/doctor.json && fail "doctor fails"
	check "doctor names it" grep -q "$2" /out/doctor.json
}

reconfigure <<<'wmm_enabled=0'
declines "wmm_enabled=0" 'set wmm_enabled=1'

printf '%s\n' ieee80211ax=1 he_mu_edca_ac_be_ecwmin=9 he_mu_edca_ac_be_ecwmax=10 | reconfigure
mkdir /etc/cwtune
echo 'allow_mu_edca = false' >/etc/cwtune/cwtune.toml
declines "MU EDCA, when refused" 'MU EDCA'
rm -r /etc/cwtune

open_bss bss=wlan0b bssid=02:00:00:00:00:10 | reconfigure
declines "a BSS without a control socket" 'no hostapd control socket.*wlan0b'

open_bss bss=wlan0b bssid=02:00:00:00:00:10 ctrl_interface=/run/hostapd | reconfigure
join 3
within 30 "a station joins the second BSS" has_station wlan0b
within 30 "everyone starts at stock" at_stock
start_agent --assume-stations 30
within 15 "the clients of both BSSes follow" raised
stop_agent
within 5 "and both return to stock" at_stock

# A four-address station shows only on an interface of its own.
reconfigure <<<'wds_sta=1'
in_station 2 wpa_cli -i wlan2 disconnect >/dev/null
in_station 2 iw dev wlan2 set 4addr on
in_station 2 wpa_cli -i wlan2 reconnect >/dev/null
moved() { in_station 2 ping -c1 -W1 192.0.2.1 &>/dev/null; has_station wlan0.sta1 2>/dev/null || has_station wlan0.sta2 2>/dev/null; }
within 30 "a four-address station gets its own interface" moved
counted() { cwtune doctor --json | grep -q '"stations":2'; }
within 20 "and is counted with the other" counted

# Station 1's radio becomes a second AP, which station 3 joins.
in_station 1 wpa_cli -i wlan1 terminate >/dev/null
sleep 1
in_station 1 iw 'phy#1' set netns 1
open_bss interface=wlan1 ctrl_interface=/run/hostapd hw_mode=g channel=11 >/tmp/second.conf
(cd /tmp && hostapd -B second.conf >/dev/null)
rejoin 2>/dev/null || true
within 30 "a station joins the second radio" has_station wlan1
printf '%s\n' '[interface.wlan1]' 'max_cw = 31' >/tmp/cwtune.toml
start_agent --assume-stations 30 --config /tmp/cwtune.toml
apart() { (($(cwmin phy2) > 31 && $(cwmin phy3) == 31)); }
within 30 "two radios are tuned independently" apart
stop_agent
clients='phy2 phy3'
within 5 "and both return to stock" at_stock

# In Europe's 5 GHz band, the kernel and hostapd keep CWmax from falling.
printf '%s\n' country_code=DE hw_mode=a channel=36 | cat /tmp/plain.conf - >/etc/hostapd.conf
stop_hostapd TERM
start_hostapd
start_agent --dry-run
within 30 "status tells of the regulator's floor" says 'wlan0.* 5180 MHz.*CWmax is never below 1023' cwtune status
check "which the radio in 2.4 GHz does not have" test "$(cwtune status --json | grep -o min_cwmax | wc -l)" = 1
stop_agent
