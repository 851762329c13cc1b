# The operator's own values survive, however the agent ends.
. lib.sh

cat >>/etc/hostapd.conf <<'END'
wmm_ac_be_cwmin=3
wmm_ac_be_cwmax=6
wmm_ac_be_aifs=4
wmm_ac_be_txop_limit=20
wmm_ac_bk_cwmin=5
wmm_ac_bk_cwmax=8
tx_queue_data2_cwmin=7
tx_queue_data2_cwmax=31
tx_queue_data2_aifs=5
tx_queue_data2_burst=2.0
tx_queue_data3_cwmin=31
tx_queue_data3_cwmax=255
tx_queue_data3_aifs=9
END
STOCK_CLIENT='7/63 aifs 4 txop 20' STOCK_AP='7/31 aifs 5 txop 63'
as_found() { at_stock && [[ $(given phy1 $BK), == '31/255 aifs 7 txop 0,' && $(given phy0 $BK) == '31/255 aifs 9 txop 0' ]]; }
restart_hostapd
within 30 "hostapd sets the operator's values" as_found

start_agent --assume-stations 50
within 15 "the window rises past the stock CWmax" raised
check "the AP keeps its AIFS and TXOP" grep -q 'aifs 5 txop 63' <(given phy0 $BE)
check "doctor tells of the agent" says 'another cwtune.*changed it' cwtune doctor
refuses "restore while the agent runs" 'another cwtune' cwtune restore
stop_agent
within 5 "SIGTERM restores them exactly" as_found

start_agent --assume-stations 50
within 15 "raised again" raised
kill_agent
check "SIGKILL leaves the radio tuned" raised
for command in status doctor; do
	check "$command says so" says 'left changed (clients .*cwtune restore' cwtune $command
done
check "to any user" says 'left changed' as_nobody cwtune status
start_agent --dry-run
within 10 "and so does a dry run" status_has '"left_changed":true'
stop_agent
echo 'max_cw = = 63' >/tmp/broken.toml
check "a broken configuration disables neither status" says 'left changed' cwtune status --config /tmp/broken.toml
check "nor restore" says 'restored stock' cwtune restore --config /tmp/broken.toml
within 5 "cwtune restore brings them back" as_found

start_agent --assume-stations 50
within 15 "raised again" raised
kill_agent
start_agent
within 15 "the next start brings them back" as_found
stop_agent

# A stranger takes every name that the agent used, and offers a status of their own.
start_agent
within 10 "the agent runs" status_has '"radios":\[{'
read -ra names <<<"$(awk '$NF ~ /^@cwtune(-phy.*)?$/ { print $NF }' /proc/net/unix | sort -u | tr '\n' ' ')"
stop_agent
check "it had a lock and a socket" test ${#names[@]} = 2
setpriv --reuid 65534 --regid 65534 --clear-groups standin squatter "${names[@]}" "${names[0]}~A" "${names[1]}~A" &
stranger=$!
within 10 "root does not believe the stranger" says 'user 65534 started without privileges.*sudo -u' cwtune status
start_agent --assume-stations 50
within 15 "the agent starts all the same" raised
within 5 "root gets its status" status_has '"mode":"tuning"'
refuses "and a second agent is still kept out" 'another cwtune' cwtune run
stop_agent
kill "$stranger"

mkdir /tmp/small
mount -t tmpfs -o size=8k small /tmp/small
start_agent --assume-stations 50 --interval 200ms --record /tmp/small/trace.jsonl
within 30 "a full disk is reported" logged 'not recording, but still tuning'
check "tuning goes on" raised
stop_agent
check "the trace is whole" test -z "$(cwtune replay /tmp/small/trace.jsonl 2>&1 >/dev/null)"

echo 'max_cw = 31' >/tmp/cwtune.toml
start_agent --assume-stations 50 --config /tmp/cwtune.toml
within 15 "the cap holds" clients_have '31/63 aifs 4 txop 20'
echo 'max_cv = 63' >/tmp/cwtune.toml
kill -HUP "$agent"
within 5 "a bad reload is explained" logged 'keeping the old settings.*line 1.*max_cw'
within 5 "and shows in the status" says 'reload was refused' cwtune status
check "and changes nothing" clients_have '31/63 aifs 4 txop 20'
echo 'dry_run = true' >/tmp/cwtune.toml
kill -HUP "$agent"
within 10 "reloading into a dry run restores stock" as_found
stop_agent
check "the passphrase is never logged" not logged 0123456789abcdef
