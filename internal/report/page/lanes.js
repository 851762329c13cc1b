// Says which devices have a lane, and in what order.

/**
 * A quarter of an hour goes with the status, whose rows are of the last ten minutes.
 * @param {Radio} radio @param {View} view @returns {Lane[]} the worst first
 */
export function lanesOf({ status, week }, { axis, choice }) {
	/** @type {Map<string, Lane>} */ const lanes = new Map();
	/** @param {Identity} device */
	function laneOf({ mac, name, ip }) {
		const lane = lanes.get(mac) ?? { mac, names: [], episodes: [], lateSeconds: 0 };
		lanes.set(mac, Object.assign(lane, { name: lane.name ?? name, ip: lane.ip ?? ip }));
		if (name) lane.names.push(name);
		return lane;
	}
	for (const row of (choice.reach === 'minutes' ? status : week)?.stations ?? []) laneOf(row).row = row;
	for (const episode of week?.episodes ?? []) {
		for (const device of episode.devices) {
			const { start, end } = device, overlap = Math.min(end, axis.end) - Math.max(start, axis.start);
			if (overlap < 0) continue;
			const lane = laneOf(device);
			lane.episodes.push({ ...episode, start, end });
			lane.lateSeconds += device.late_s * (1 + overlap) / (1 + end - start);
		}
	}
	/** @param {Lane} lane */
	const rank = ({ episodes, row }) => episodes.length === 0 ? 0 : row?.load === 'heavy' ? 1 : 2;
	return [...lanes.values()].sort((a, b) => rank(b) - rank(a) || b.lateSeconds - a.lateSeconds);
}

/**
 * Returns fresh lanes in the order of those before. One whose device has gone stays as it was.
 * @param {Lane[]} before @param {Lane[]} fresh @param {boolean} mayGrow says that new ones go to the end, and are not left out
 */
export function inOrderOf(before, fresh, mayGrow) {
	const left = new Map(fresh.map(lane => [lane.mac, lane]));
	const kept = before.map(lane => left.get(lane.mac) ?? { ...lane, episodes: [] });
	before.forEach(lane => left.delete(lane.mac));
	return mayGrow ? [...kept, ...left.values()] : kept;
}

/** It matches as `report --device` does. @param {Lane} lane @param {string} text */
export function matches({ mac, ip = '', names }, text) {
	const part = text.trim().toLowerCase();
	// 192.168.1.2 must not find 192.168.1.23.
	if (/^(\d+\.){3}\d+$/.test(part)) return ip === part;
	return [...names, ip, mac, mac.replaceAll(':', '-'), mac.replaceAll(':', '')].some(whole => whole.toLowerCase().includes(part));
}
