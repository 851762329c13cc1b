'use strict';
'require form';
'require view';

/**
 * UCI allows "true" and "on" too. LuCI would take those for neither 1 nor 0, and save that.
 * @param {FormOption} option
 */
function asSwitch(option) {
	const load = option.load.bind(option);
	option.load = id => load(id) ? (/^(1|on|true|yes|enabled)$/i.test(load(id) ?? '') ? '1' : '0') : null;
	return option;
}

/** @param {FormOption} option @param {Record<string, string>} labels by value */
function offer(option, labels) {
	Object.entries(labels).forEach(([value, label]) => option.value(value, label));
}

/** @param {FormSection} section */
function limits(section) {
	offer(section.option(form.ListValue, 'goal', _('Goal')), { '': _('default'), balanced: _('calls first'), throughput: _('throughput alone') });
	const cap = section.option(form.Value, 'max_cw', _('Largest window'), _('The default is 1023.'));
	['31', '63', '127', '255', '511', '1023'].forEach(value => cap.value(value));
}

/**
 * @param {FormSection} section @param {string} name @param {string} title @param {string} help
 * @param {string} on what the ticked box saves, which is also the option's default
 */
function toggle(section, name, title, help, on) {
	Object.assign(asSwitch(section.option(form.Flag, name, title, help)), { enabled: on, disabled: on === '1' ? '0' : '1', default: on, rmempty: false });
}

// @ts-expect-error: LuCI runs this file as the body of a function.
return view.extend({
	render() {
		const map = new form.Map('cwtune', 'cwtune', _('While tuning is off, cwtune only watches and reports.'));

		const main = map.section(form.NamedSection, 'main', 'cwtune');
		toggle(main, 'enabled', _('Run the service'), '', '1');
		toggle(main, 'dry_run', _('Tune'), _('Change the Wi-Fi settings while that pays. Stock returns when you turn this off.'), '0');
		limits(main);
		toggle(main, 'allow_mu_edca', _('Tune radios with MU EDCA'), _('OpenWrt turns MU EDCA on for 802.11ax.'), '1');
		main.option(form.Value, 'peer_key_file', _('Site key file'), _('To tune together with other access points. "cwtune key" makes it.'));
		main.option(form.Value, 'peer_address', _('Another member'), _('The address of any other access point of the site.'));
		main.option(form.Value, 'peer_listen', _('Listen for members on'), _('By default, the address that leads to that member.'));
		main.option(form.Value, 'metrics_listen', _('Serve metrics on'), _('Such as 192.168.1.1:9754. It has no password.'));

		const radio = map.section(form.TypedSection, 'radio', _('Single radios'), _('Name a section after its radio, such as radio0.'));
		radio.addremove = true;
		offer(asSwitch(radio.option(form.ListValue, 'enabled', _('Watch'))), { '': _('as above'), 1: _('yes'), 0: _('no') });
		offer(asSwitch(radio.option(form.ListValue, 'dry_run', _('Tune'))), { '': _('as above'), 0: _('yes'), 1: _('no') });
		limits(radio);
		return map.render();
	},
});
