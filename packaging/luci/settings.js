'use strict';
'require form';
'require uci';
'require view';

/** Each switch's value when it stops tuning. @type {Record<string, string>} */
const offValues = { enabled: '0', dry_run: '1' };
const windows = ['1', '3', '7', '15', '31', '63', '127', '255', '511', '1023'];

/** A list stands for its values with spaces between. @param {string} section @param {string} name */
const saved = (section, name) => [uci.get('cwtune', section, name) ?? ''].flat().join(' ').trim();

/** UCI allows "true" and "on" too. Returns '' for what cannot be read. @param {string} text */
function asSwitch(text) {
	if (/^(1|on|true|yes|enabled)$/i.test(text)) return '1';
	return /^(0|off|false|no|disabled)$/i.test(text) ? '0' : '';
}

/** The service takes a cwtune section that names nothing for main. @param {UciSection} s */
const isMain = s => s['.name'] === 'main' || (s['.type'] === 'cwtune' && Boolean(s['.anonymous']) && !s.ifname && !s.device);
const mainSections = () => uci.sections('cwtune').filter(isMain).map(s => s['.name']);
const otherSections = () => uci.sections('cwtune').filter(s => !isMain(s));

/** Returns the sections that a field stands for, of which the last outranks the others. @param {string} section */
const behind = section => mainSections().includes(section) ? mainSections() : [section];

/** @param {string} section @param {string} name */
const inForce = (section, name) => behind(section).map(id => saved(id, name)).filter(Boolean).pop() ?? '';

/** @param {string} section @param {string} name @param {string} value '' removes it */
function put(section, name, value) {
	behind(section).filter(id => saved(id, name)).forEach(id => uci.unset('cwtune', id, name));
	if (value) uci.set('cwtune', section, name, value);
}

/**
 * Adds a field that shows what is in force, and saves only a change. LuCI by itself writes every box and removes every empty field.
 * @param {FormSection} section @param {symbol} kind @param {string} name @param {string} title
 * @param {{help?: string, read?: (id: string) => string, write?: (id: string, value: string) => void}} how
 */
function field(section, kind, name, title, { help, read = id => inForce(id, name), write = (id, value) => put(id, name, value) } = {}) {
	const option = section.option(kind, name, title, help);
	/** @type {Record<string, string>} */ const shown = {};
	option.load = id => shown[id] = read(id);
	option.write = (id, value) => {
		if (value !== (shown[id] ?? '')) write(id, value);
		shown[id] = value;
	};
	option.remove = id => option.write(id, '');
	return option;
}

/** @param {FormOption} option @param {Record<string, string>} labels by value */
function offer(option, labels) {
	Object.entries(labels).forEach(([value, label]) => option.value(value, label));
	return option;
}

/**
 * A value that is saved already passes, so that an old mistake cannot keep anyone from saving "off".
 * @param {FormOption} option @param {(text: string) => boolean} holds @param {string} cure
 */
function checked(option, holds, cure) {
	option.validate = (section, text) => !text || text === inForce(section, option.option) || holds(text.trim()) || cure;
	return option;
}

/** Splits HOST, HOST:PORT, [IPv6]:PORT, :PORT or PORT. @param {string} text @returns {{host: string, port?: string} | null} */
function address(text) {
	const [, host, port] = /^()(\d+)$/.exec(text) ?? /^\[(.+)\](?::(\d+))?$/.exec(text) ?? /^([^:]*):(\d+)$/.exec(text) ?? ['', text];
	return Number(port ?? 0) < 65536 && (/^[\w.-]*$/.test(host) || isIPv6(host)) ? { host, port } : null;
}

/** @param {string} host */
function isIPv6(host) {
	try {
		return Boolean(new URL(`http://[${host.replace(/%[\w.-]+$/, '')}]`));
	} catch {
		return false;
	}
}

/** @param {string} text */
const isPath = text => text.startsWith('/');

/** @param {FormSection} section */
function limits(section) {
	const goals = { '': _('default'), balanced: _('light traffic first'), throughput: _('throughput alone') };
	/** @param {string} id */
	const read = id => Object.keys(goals).find(goal => goal === inForce(id, 'goal').toLowerCase()) ?? '';
	offer(field(section, form.ListValue, 'goal', _('Goal'), { read }), goals);
	const cap = field(section, form.Value, 'max_cw', _('Largest window'), { help: _('The default is 1023.') });
	checked(cap, text => windows.includes(text), _('Use 31, 63, 127, 255, 511 or 1023.'));
	windows.slice(windows.indexOf('31')).forEach(value => cap.value(value));
}

/** @param {FormSection} section @param {string} name @param {string} title @param {string} help @param {string} usual its value if it is absent */
function toggle(section, name, title, help, usual) {
	const option = field(section, form.Flag, name, title, { help, read: id => asSwitch(inForce(id, name)) || usual });
	return Object.assign(option, { rmempty: false });
}

/** Returns the sections that say "on" for their own radio. @param {string} name */
const turnedOnIn = name => otherSections().map(s => s['.name']).filter(id => !['', offValues[name]].includes(asSwitch(saved(id, name))));

/**
 * Returns the options that make every radio a dry run, since they may be meant to: an off switch that cannot
 * be read, or one in a section that is not main and names no radio.
 */
const doubts = () => uci.sections('cwtune').flatMap(s => Object.entries(offValues).flatMap(([name, off]) => {
	const text = saved(s['.name'], name), named = s.ifname || s.device || (!s['.anonymous'] && /\d/.test(s['.name']));
	const astray = !isMain(s) && !named && (s['.anonymous'] || !['radio', 'interface'].includes(s['.type']));
	return text && (!asSwitch(text) || (astray && asSwitch(text) === off)) ? [{ id: s['.name'], name }] : [];
}));

/**
 * The box is unticked only if the switch is off for every radio, and unticking it makes that so.
 * @param {FormSection} section @param {string} name @param {string} title @param {string} help
 */
function masterSwitch(section, name, title, help) {
	const off = offValues[name], on = off === '1' ? '0' : '1';
	const inDoubt = () => name === 'dry_run' ? doubts() : [];
	const option = field(section, form.Flag, name, title, {
		read() {
			if (inDoubt().length > 0) return off;
			// Of several sections for every radio, the one that says "off" holds.
			const isOff = mainSections().some(id => asSwitch(saved(id, name)) === off), partly = isOff && turnedOnIn(name).length > 0;
			option.description = partly ? `${help} ${_('This is on only for some of the radios below. Untick it to turn it off for them too.')}` : help;
			return isOff && !partly ? off : on;
		},
		write(id, value) {
			const contrary = value === off ? turnedOnIn(name).map(other => ({ id: other, name })) : inDoubt();
			contrary.forEach(each => uci.unset('cwtune', each.id, each.name));
			put(id, name, value);
		},
		help,
	});
	Object.assign(option, { enabled: on, disabled: off, rmempty: false });
}

/** @param {FormSection} section */
function singleRadio(section) {
	section.addremove = true;
	for (const [name, title, yes, no] of [['enabled', _('Watch'), '1', '0'], ['dry_run', _('Tune'), '0', '1'], ['trial', _('Begin with a trial'), '1', '0']]) {
		offer(field(section, form.ListValue, name, title, { read: id => asSwitch(saved(id, name)) }), { '': _('as above'), [yes]: _('yes'), [no]: _('no') });
	}
	limits(section);
}

/** @param {FormSection} section @param {string} name @param {string} title @param {string} help @param {(text: string) => boolean} holds @param {string} cure */
const textField = (section, name, title, help, holds, cure) => checked(field(section, form.Value, name, title, { help }), holds, cure);

// @ts-expect-error: LuCI runs this file as the body of a function.
return view.extend({
	load: () => uci.load('cwtune'),

	render() {
		// Without such a section the defaults tune, and there would be no box to stop that.
		if (mainSections().length === 0) uci.add('cwtune', 'cwtune', 'main');
		const map = new form.Map('cwtune', 'cwtune', _('While tuning is off, cwtune only watches and reports.'));

		const main = map.section(form.NamedSection, mainSections().find(id => id === 'main') ?? mainSections()[0], 'cwtune');
		masterSwitch(main, 'enabled', _('Run the service'), '');
		masterSwitch(main, 'dry_run', _('Tune'), _('Change the Wi-Fi settings while that pays. Stock returns when you turn this off.'));
		toggle(main, 'trial', _('Begin with a trial'), _('Compare tuning with stock for up to 15 busy minutes, and stay at stock for a week if tuning loses.'), '1');
		limits(main);
		toggle(main, 'probe', _('Measure each device’s lag'), _('Send up to 20 pings a second to the devices that are in use, in a dry run too.'), '1');
		textField(main, 'line_host', _('Measure the line to'), _('By default, the gateway. On a bridge, name a host past the router. "off" pings nothing.'),
			text => /^[\w.-]*[a-z][\w.-]*$|^[01]$|^(\d{1,3}\.){3}\d{1,3}$/i.test(text) || isIPv6(text.replace(/^\[|\]$/g, '')), _('Give a name or an address with no port, or "off".'));
		textField(main, 'history_dir', _('Keep the history in'), _('A folder, which is written each hour, and during a trial. Without one, a reboot loses the history and the trial’s result.'),
			text => isPath(text) || /^auto$/i.test(text) || asSwitch(text) === '0', _('Give the whole path, such as /mnt/usb/cwtune.'));
		toggle(main, 'allow_mu_edca', _('Tune radios with MU EDCA'), _('OpenWrt turns MU EDCA on for 802.11ax.'), '1');
		textField(main, 'peer_key_file', _('Site key file'), _('To tune together with other access points. "cwtune key" makes it.'),
			isPath, _('Give the whole path, such as /etc/cwtune.key.'));
		textField(main, 'peer_address', _('Other members'), _('The address of any other access point of the site, or several with spaces between.'),
			text => text.split(/[\s,]+/).every(each => address(each)?.host), _('Give hosts, such as 192.168.1.2 or ap2:9755.'));
		textField(main, 'peer_listen', _('Listen for members on'), _('By default, the address that leads to those members.'),
			text => Boolean(address(text)), _('Give an address of this router, such as 192.168.1.1.'));
		textField(main, 'metrics_listen', _('Serve metrics on'), _('Such as 192.168.1.1:9754. It has no password.'),
			text => Boolean(address(text)?.port), _('Give an address and a port, such as 192.168.1.1:9754.'));

		singleRadio(map.section(form.TypedSection, 'radio', _('Single radios'), _('Name a section after its radio, such as radio0.')));
		if (uci.sections('cwtune', 'interface').length > 0) singleRadio(map.section(form.TypedSection, 'interface', _('Single interfaces')));
		return map.render();
	},
});
