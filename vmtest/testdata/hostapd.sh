# hostapd and the interface come and go under one running agent.
. lib.sh

recovers() { within 30 "right again after $1" raised; }

stop_hostapd TERM
start_agent --assume-stations 30
within 10 "no access point is explained" logged 'no access point found: start hostapd'
start_hostapd
rejoin
recovers "hostapd starts later"

stop_hostapd TERM
forget_writes
start_hostapd
rejoin
recovers "a restart"

stop_hostapd KILL
within 15 "a dead hostapd is noticed" logged 'warn.*start.* hostapd'
forget_writes
start_hostapd
rejoin
recovers "hostapd is killed"

hostapd_cli disable >/dev/null
sleep 5
forget_writes
hostapd_cli enable >/dev/null
rejoin
recovers "disable and enable"

# Too quick for the agent to see the radio go.
hostapd_cli disable >/dev/null
forget_writes
hostapd_cli enable >/dev/null
rejoin
recovers "a quick disable and enable"

forget_writes
hostapd_cli chan_switch 5 2437 ht >/dev/null
within 20 "the channel changes" status_has '"freq_mhz":2437'
recovers "a channel switch"

stop_hostapd TERM
iw dev wlan0 del
sleep 3
forget_writes
iw phy phy0 interface add wlan0 type managed
start_hostapd
rejoin
recovers "the interface returns"

kill -HUP "$(</run/hostapd.pid)"
sleep 1
forget_writes
rejoin
recovers "SIGHUP"

printf '%s\n' wmm_ac_be_cwmin=5 wmm_ac_be_cwmax=9 >>/etc/hostapd.conf
kill -HUP "$(</run/hostapd.pid)"
STOCK_CLIENT='31/511 aifs 3 txop 0'
sleep 1
forget_writes
rejoin
recovers "SIGHUP with new values"
stop_agent
within 5 "the new values are the stock that is restored" at_stock

start_agent --assume-stations 30
recovers "a new start"
hostapd_cli disable >/dev/null
stop_agent
forget_writes
hostapd_cli enable >/dev/null
rejoin
within 30 "stock holds after an exit while hostapd was disabled" at_stock

start_agent --assume-stations 30
recovers "a new start"
hostapd_cli chan_switch 15 2462 ht >/dev/null
stop_agent
within 20 "stock holds after an exit during a channel switch" at_stock

# Someone leaves cwmin above cwmax, after which hostapd refuses every SET.
hostapd_cli set wmm_ac_be_cwmin 10 >/dev/null || true
start_agent --assume-stations 30
within 15 "a bad pair in hostapd is repaired" raised
stop_agent
within 5 "stock is restored after the repair" at_stock
