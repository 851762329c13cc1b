'use strict';
'require form';
'require uci';
'require view';

/** Each switch's value when it stops tuning. @type {Record<string, string>} */
const offValues = { enabled: '0', dry_run: '1' };
const windows = ['1', '3', '7', '15', '31', '63', '127', '255', '511', '1023'];

/**
 * UCI allows "true" and "on" too. LuCI would take those for neither 1 nor 0, and save that.
 * @param {string} section @param {string} name
 * @returns {string | null} null if it is absent or cannot be read
 */
function switchValue(section, name) {
	const text = String(uci.get('cwtune', section, name) ?? '').trim();
	if (/^(1|on|true|yes|enabled)$/i.test(text)) return '1';
	return /^(0|off|false|no|disabled)$/i.test(text) ? '0' : null;
}

/** Returns the sections, of any type, that say "on" for their own radio. @param {string} name */
const turnedOnIn = name => uci.sections('cwtune').map(s => s['.name'])
	.filter(id => id !== 'main' && ![null, offValues[name]].includes(switchValue(id, name)));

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
	option.validate = (section, text) => !text || text === String(uci.get('cwtune', section, option.option)) || holds(text.trim()) || cure;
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

/** @param {FormSection} section */
function limits(section) {
	offer(section.option(form.ListValue, 'goal', _('Goal')), { '': _('default'), balanced: _('light traffic first'), throughput: _('throughput alone') });
	const cap = section.option(form.Value, 'max_cw', _('Largest window'), _('The default is 1023.'));
	checked(cap, text => windows.includes(text), _('Use 31, 63, 127, 255, 511 or 1023.'));
	windows.slice(windows.indexOf('31')).forEach(value => cap.value(value));
}

/**
 * @param {FormSection} section @param {string} name @param {string} title @param {string} help
 * @param {string} on what the ticked box saves, which is also the option's default
 */
function toggle(section, name, title, help, on) {
	const option = Object.assign(section.option(form.Flag, name, title, help), { enabled: on, disabled: on === '1' ? '0' : '1', default: on, rmempty: false });
	option.load = id => switchValue(id, name);
	return option;
}

/**
 * The box is unticked only if the switch is off for every radio, and unticking it makes that so.
 * @param {FormSection} section @param {string} name @param {string} title @param {string} help
 */
function masterSwitch(section, name, title, help) {
	const off = offValues[name], on = off === '1' ? '0' : '1';
	const option = toggle(section, name, title, help, on);
	let shown = on;
	option.load = id => {
		// The service takes a switch that it cannot read for a dry run.
		const own = switchValue(id, name) ?? (name === 'dry_run' && uci.get('cwtune', id, name) ? off : on);
		const partly = own === off && turnedOnIn(name).length > 0;
		option.description = partly ? `${help} ${_('This is on only for some of the radios below. Untick it to turn it off for them too.')}` : help;
		return shown = partly ? on : own;
	};
	option.write = (id, value) => {
		if (value === shown && value === on) return; // saving it could turn further radios on
		uci.set('cwtune', id, name, value);
		if (value === off && shown === on) turnedOnIn(name).forEach(other => uci.unset('cwtune', other, name));
	};
}

/** @param {FormSection} section */
function singleRadio(section) {
	section.addremove = true;
	for (const [name, title, yes, no] of [['enabled', _('Watch'), '1', '0'], ['dry_run', _('Tune'), '0', '1']]) {
		offer(section.option(form.ListValue, name, title), { '': _('as above'), [yes]: _('yes'), [no]: _('no') }).load = id => switchValue(id, name);
	}
	limits(section);
}

// @ts-expect-error: LuCI runs this file as the body of a function.
return view.extend({
	load: () => uci.load('cwtune'),

	render() {
		// Without this section the defaults tune, and there would be no box to stop that.
		if (!uci.get('cwtune', 'main')) uci.add('cwtune', 'cwtune', 'main');
		const map = new form.Map('cwtune', 'cwtune', _('While tuning is off, cwtune only watches and reports.'));

		const main = map.section(form.NamedSection, 'main', 'cwtune');
		masterSwitch(main, 'enabled', _('Run the service'), '');
		masterSwitch(main, 'dry_run', _('Tune'), _('Change the Wi-Fi settings while that pays. Stock returns when you turn this off.'));
		limits(main);
		toggle(main, 'probe', _('Measure each device’s lag'), _('Send up to 20 pings a second to the devices that are in use, in a dry run too.'), '1');
		toggle(main, 'allow_mu_edca', _('Tune radios with MU EDCA'), _('OpenWrt turns MU EDCA on for 802.11ax.'), '1');
		checked(main.option(form.Value, 'peer_key_file', _('Site key file'), _('To tune together with other access points. "cwtune key" makes it.')),
			text => text.startsWith('/'), _('Give the whole path, such as /etc/cwtune.key.'));
		checked(main.option(form.Value, 'peer_address', _('Other members'), _('The address of any other access point of the site, or several with spaces between.')),
			text => text.split(/[\s,]+/).every(each => address(each)?.host), _('Give hosts, such as 192.168.1.2 or ap2:9755.'));
		checked(main.option(form.Value, 'peer_listen', _('Listen for members on'), _('By default, the address that leads to those members.')),
			text => Boolean(address(text)), _('Give an address of this router, such as 192.168.1.1.'));
		checked(main.option(form.Value, 'metrics_listen', _('Serve metrics on'), _('Such as 192.168.1.1:9754. It has no password.')),
			text => Boolean(address(text)?.port), _('Give an address and a port, such as 192.168.1.1:9754.'));

		singleRadio(map.section(form.TypedSection, 'radio', _('Single radios'), _('Name a section after its radio, such as radio0.')));
		if (uci.sections('cwtune', 'interface').length > 0) singleRadio(map.section(form.TypedSection, 'interface', _('Single interfaces')));
		return map.render();
	},
});
