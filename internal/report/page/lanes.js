// Says which devices have a lane, and in what order.

/** The daemon lists a linked device on every radio, but it needs a lane only where it was. @param {View} view @param {Radio} radio @param {string | undefined} pin */
export function rowsOf({ radios }, { summary }, pin) {
	const wasSomewhere = radios.some(radio => radio.summary.stations.some(row => row.mac === pin && row.present_s > 0));
	return summary.stations.filter(row => row.mac !== pin || row.present_s > 0 || !wasSomewhere);
}

/**
 * Returns fresh rows in the order of those before. One that is no longer listed keeps its place, without its lane.
 * @param {Device[]} before @param {Device[]} fresh @param {boolean} mayGrow says that new ones go to the end, and are not left out
 */
export function inOrderOf(before, fresh, mayGrow) {
	const left = new Map(fresh.map(row => [row.mac, row]));
	const kept = before.map(row => left.get(row.mac) ?? { ...row, lane: undefined });
	before.forEach(row => left.delete(row.mac));
	return mayGrow ? [...kept, ...left.values()] : kept;
}
