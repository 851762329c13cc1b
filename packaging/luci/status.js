'use strict';
'require rpc';
'require view';

const getStatus = rpc.declare({ object: 'cwtune', method: 'status', reject: true });
/** @type {(keyof Question)[]} */
const params = ['since', 'until', 'device', 'interface', 'most', 'pin', 'lanes', 'whole'];
const getReport = rpc.declare({ object: 'cwtune', method: 'report', params, reject: true });

// The router lets browsers keep its files, and so would run an old script after an upgrade.
const fresh = `?${Date.now()}`;

// @ts-expect-error: LuCI runs this file as the body of a function.
return view.extend({
	load: () => import(L.resource('cwtune/page.js') + fresh),

	/** @param {typeof import('../../internal/report/page/page.js')} page */
	render(page) {
		const root = E('div');
		page.show(root, getStatus, question => getReport(...params.map(name => question[name])));
		return E('div', {}, [E('link', { rel: 'stylesheet', href: L.resource('cwtune/page.css') + fresh }), E('h2', {}, ['cwtune']), root]);
	},

	// There is nothing to save here.
	handleSaveApply: null,
	handleSave: null,
	handleReset: null,
});
