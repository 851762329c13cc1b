// Asks the daemon, and keeps the last answer that came.

export const pollMs = 2000;
/** A router can take a minute to read a week, and a busy one seconds to give its status. */
export const reportPatienceMs = 90000, statusPatienceMs = 15000;

/**
 * Returns a function that brings a feed up to date, if its question is new or its answer is older than keepMs.
 * One request is under way at a time, so that typing cannot queue work up on a router.
 * @template Q @template {Status | Reply} R
 * @param {Feed<Q, R>} feed @param {(question: Q) => Promise<R>} get @param {number} patienceMs @param {() => void} answered
 */
export function asker(feed, get, patienceMs, answered) {
	let busy = false, asked = '', endedAt = 0;
	return /** @param {Q} question @param {number} keepMs */ async (question, keepMs) => {
		const retries = feed.failed || (feed.refusal && !('no_match' in feed.refusal));
		if (busy || (asked === JSON.stringify(question) && Date.now() - endedAt < (retries ? pollMs : keepMs))) return;
		[busy, asked] = [true, JSON.stringify(question)];
		try {
			const reply = await Promise.race([get(question), /** @type {Promise<never>} */ (new Promise((_, reject) => setTimeout(reject, patienceMs)))]);
			// rpcd answers with an error while the daemon is stopped. The last figures stay, and their age shows.
			Object.assign(feed, { failed: false }, reply.error ? { refusal: reply } : { question, reply, refusal: undefined, answeredAt: Date.now() / 1000 });
		} catch {
			feed.failed = true;
		}
		[busy, endedAt] = [false, Date.now()];
		answered();
	};
}

/** @param {Feeds} feeds @returns {Radio[]} */
export const radiosOf = ({ status, report }) => (report.reply?.radios ?? [])
	.map(summary => ({ name: summary.interface, summary, status: status.reply?.radios?.find(radio => radio.interface === summary.interface) }));
