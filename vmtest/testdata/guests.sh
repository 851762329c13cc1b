# Three BSSes on one radio. From 2.12 on, hostapd itself tells only the first one's clients of a change.
. lib.sh

hostapd -v 2>&1 | head -n 1 || true
{
	open_bss bss=wlan0b bssid=02:00:00:00:00:10 ctrl_interface=/run/hostapd
	open_bss bss=wlan0c bssid=02:00:00:00:00:11 ctrl_interface=/run/hostapd | sed s/second/third/
} >>/etc/hostapd.conf
restart_hostapd
join 2
join 3 third
within 30 "a station joins the second BSS" has_station wlan0b
within 30 "and one the third" has_station wlan0c
within 30 "everyone starts at stock" at_stock
voice=$(given phy3 0)
for log in /out/sta*.log; do : >"$log"; done

check "doctor passes" says 'can be tuned' cwtune doctor
echo 'max_cw = 63' >/tmp/cwtune.toml
start_agent --assume-stations 50 --config /tmp/cwtune.toml
for cw in 63 255 31 127; do
	echo "max_cw = $cw" >/tmp/cwtune.toml
	! logged 'set clients' || kill -HUP "$agent"
	within 15 "the clients of all three follow to $cw" clients_have "$cw/1023 aifs 3 txop 0"
done
stop_agent
within 5 "and all return to stock" at_stock

# Each kill comes a little later in a change, or in the restore that SIGTERM begins.
hostapd_is_valid() { [[ $(hostapd_cli -i wlan0 set dtim_period 2) == OK ]]; }
for attempt in {0..23}; do
	start_agent --assume-stations 50
	until [[ -e /run/cwtune/phy0.json ]]; do sleep 0.001; done
	if ((attempt % 2)); then
		within 15 "raised" raised >/dev/null
		kill -TERM "$agent"
	fi
	sleep "0.$(printf %04d $((attempt * 6)))"
	kill -KILL "$agent" 2>/dev/null || true
	wait "$agent" 2>/dev/null || true
	hostapd_is_valid || fail "kill $attempt left a configuration that hostapd refuses"
	cwtune restore --if-changed >/dev/null
	within 5 "stock returns after kill $attempt" at_stock >/dev/null
done
ok "no kill leaves hostapd invalid, and stock returns after each"
check "voice is as it was" test "$(given phy3 0)" = "$voice"
check "nobody was disconnected" nobody_disconnected
hostapd_cli -i wlan0 disable >/dev/null
check "hostapd can still ENABLE" test "$(hostapd_cli -i wlan0 enable)" = OK
