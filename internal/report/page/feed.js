// Asks the daemon for its status and report, and keeps the last of each that came.

const pollMs = 2000, pollsPerReport = 3;
/** A busy router can take seconds to answer. */
export const patienceMs = 15000;

/** @template T @param {Promise<T>} request @returns {Promise<T>} */
const inTime = request => Promise.race([request, new Promise((_, reject) => setTimeout(reject, patienceMs))]);

/**
 * rpcd answers with an error and no radios while the daemon is stopped. The last ones stay, and their age shows.
 * @param {Feed} feed @param {() => Promise<Status>} getStatus @param {(() => Promise<WeekReport>) | undefined} getReport
 */
async function refresh(feed, getStatus, getReport) {
	try {
		const status = await inTime(getStatus());
		feed.status = { ...status, radios: status.radios ?? feed.status.radios };
		const report = getReport && await inTime(getReport());
		if (report?.radios) feed.report = report;
		feed.answeredAt = Date.now() / 1000;
		feed.failed = false;
	} catch {
		feed.failed = true;
	}
}

/**
 * Keeps feed up to date for as long as root is in the document, which it need not be yet.
 * @param {Feed} feed @param {HTMLElement} root @param {() => Promise<Status>} getStatus @param {() => Promise<WeekReport>} getReport @param {() => void} draw
 */
export async function follow(feed, root, getStatus, getReport, draw) {
	for (let polls = 0; polls === 0 || root.isConnected; polls++) {
		// A hidden tab costs the router nothing.
		if (polls === 0 || !document.hidden) {
			await refresh(feed, getStatus, polls % pollsPerReport === 0 || feed.failed ? getReport : undefined);
			draw();
		}
		await new Promise(resolve => setTimeout(resolve, pollMs));
	}
}

/** Returns when the oldest of the figures were measured, or zero if there are none. @param {Feed} feed */
export function measuredAt({ status, report, answeredAt }) {
	const polled = status.radios?.length ? status.radios.map(r => Date.parse(r.updated) / 1000) : [Math.max(0, ...(report.radios ?? []).map(w => w.watch?.at(-1)?.end ?? 0)) || answeredAt];
	return Math.min(answeredAt, ...polled);
}

/** Returns those that a daemon watches, and then those that only have a past. @param {Feed} feed @returns {Radio[]} */
export function radiosOf({ status, report }) {
	const names = new Set([...status.radios ?? [], ...report.radios ?? []].map(r => r.interface));
	return [...names].map(name => ({ name, status: status.radios?.find(r => r.interface === name), week: report.radios?.find(w => w.interface === name) }));
}
