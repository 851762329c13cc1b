// Explains the page's words. The daemon words every finding.

/** @type {Record<string, string>} */
export const causes = {
	crowd: 'other devices on this radio took the air',
	neighbour: 'another network took the air',
	multicast: 'the AP’s frames for no single device took the air',
	stall: 'the devices slowed together, and the air does not explain it',
	line: 'the Wi-Fi was well, and the way beyond the AP was not',
	disconnects: 'it kept losing its connection',
	signal: 'its link was too slow or lossy',
	'own transfer': 'it waited behind its own upload or download',
	away: 'it stopped answering for moments, as when it scans',
	unknown: 'it drops pings, or the evidence does not decide',
};

/** @type {Record<string, string>} */
export const loads = {
	light: 'It is light: it asks for little, as a call, a game or a page does.',
	heavy: 'It is heavy: it takes all that it can get, as a backup does.',
	idle: 'It is idle.',
};

export const late = 'A round trip is late if it takes over 100 ms, or is lost.';
export const light = 'Light devices ask for little, as calls, games and pages do.';
export const goodput = 'Goodput is the data that gets through.';
export const stock = 'Stock is the setting that the radio has without cwtune.';
export const order = 'Whoever lagged longest in this time comes first, and heavy transfers after the rest. The order holds while a row is pointed at, focused or open.';

/** A cause from a later release gets the colour of unknown. @param {string} cause */
export const colourOf = cause => `cause-${Object.hasOwn(causes, cause) ? cause.replace(' ', '-') : 'unknown'}`;
