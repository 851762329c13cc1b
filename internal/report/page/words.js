// Explains the page's words. The daemon words every finding.

/** @type {typeof import('./dom.js')} */
const { html } = await import(`./dom.js${new URL(import.meta.url).search}`);

/** @type {Record<string, string>} */
export const causes = {
	crowd: 'other devices on this radio took the air',
	neighbour: 'another network took the air',
	multicast: 'the AP’s broadcast and multicast frames took the air',
	stall: 'the devices slowed together, and the air does not explain it',
	line: 'the Wi-Fi was well, and the way beyond the AP was not',
	disconnects: 'it lost its connection',
	signal: 'its link was too slow or lossy',
	'own transfer': 'it waited behind its own upload or download',
	away: 'it stopped answering for moments, as when it scans',
	unknown: 'the evidence does not decide',
};

/** @type {Record<string, string>} */
export const loads = {
	light: 'It is light: it asks for little, as a call, a game or a page does.',
	heavy: 'It is heavy: it takes all that it can get, as a backup does.',
};

/** A lane's states, by their letters in a reply. @type {Record<string, {name: string, meaning: string}>} */
export const states = {
	w: { name: 'measured', meaning: 'it was in use and measured, and it was well unless a column stands here' },
	u: { name: 'unmeasured', meaning: 'it was in use, but could not be measured' },
	i: { name: 'idle', meaning: 'it was connected, and idle' },
};

export const late = 'A round trip is late if it takes over 100 ms, or is lost.';
export const lag = 'Lag is the time for which a device’s round trips took over 100 ms or were lost. Lag and use are summed over the devices.';
export const light = 'Light devices ask for little, as calls, games and pages do.';
export const goodput = 'Goodput is the data that gets through.';
export const stock = 'Stock is the setting that the radio has without cwtune.';
export const order = 'Whoever lagged longest comes first, with heavy transfers after the rest.';

/** A cause from a later release gets the colour of unknown. @param {string} cause */
export const colourOf = cause => `cause-${Object.hasOwn(causes, cause) ? cause.replace(' ', '-') : 'unknown'}`;

/** @param {string} cause @param {string} [time] */
export const badge = (cause, time) => html('span', { class: `badge ${colourOf(cause)}`, title: causes[cause] ?? '' }, time ? `${cause} ${time}` : cause);

/** @param {Identity} device */
export const nameOf = device => html('bdi', 'name', device.name ?? device.ip ?? device.mac);
