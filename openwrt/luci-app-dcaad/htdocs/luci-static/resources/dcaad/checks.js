'use strict';
'require baseclass';

/* The daemon's rules for each kind of value. A check returns true, or what is wrong. */

const SHORTEST_KEY = 16, LONGEST_KEY = 1024;
const LONGEST_INTERFACE = 15; /* bytes */
const DAY = 24 * 60;
const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+|0,\d+|\d+,(?!\d{3}\b)\d+)(?:e[-+]?\d+)?)\s*([a-z]*)$/;
const INVISIBLE = new RegExp('(?! )[\\p{C}\\p{Z}]', 'u');

function run(first, last, step) {
	return Array.from({ length: (last - first) / step + 1 }, (unused, i) => first + i * step);
}

const CHANNELS = {
	'2g': run(1, 14, 1),
	'5g': run(36, 64, 4).concat(run(100, 144, 4), run(149, 177, 4)),
	'6g': [ 2 ].concat(run(1, 233, 4))
};
const FREE_OF_RADAR = CHANNELS['2g'].concat(CHANNELS['5g']).filter(channel => channel < 52 || channel > 144);

return baseclass.extend({
	/* The items of a UCI list, or of an option that holds several. */
	items: function(value) {
		return [].concat(value || []).join(' ').replace(/(\d)\s*-\s*(?=\d)/g, '$1-').split(/[\s,;]+/).filter(Boolean);
	},

	/* The number in a text, or NaN. Its unit may follow, and a comma is a point unless it could separate thousands. */
	amount: function(text, unit) {
		const match = NUMBER.exec(text.toLowerCase().replace(/[\u2010-\u2014\u2212]/g, '-'));
		return match && [ '', (unit || '').toLowerCase() ].includes(match[2]) ? +match[1].replace(',', '.') : NaN;
	},

	number: function(low, high, unit) {
		return text => (this.amount(text, unit) >= low && this.amount(text, unit) <= high) ||
			_('Use a number from %s to %s.').format(low, high);
	},

	whole: function(low, high, unit) {
		return text => (Number.isInteger(this.amount(text, unit)) && this.number(low, high, unit)(text) === true) ||
			_('Use a whole number from %s to %s.').format(low, high);
	},

	text: function(text) {
		return !INVISIBLE.test(text) || _('It holds an invisible character. Type it again.');
	},

	key: function(text) {
		const length = Array.from(text).length;
		if (length < SHORTEST_KEY || length > LONGEST_KEY)
			return _('A key has %d to %d characters.').format(SHORTEST_KEY, LONGEST_KEY);
		return true;
	},

	interfaceName: function(text) {
		return (new TextEncoder().encode(text).length <= LONGEST_INTERFACE && !/[\s\/:]|^\.\.?$/.test(text)) ||
			_('An interface name has at most %d characters, and no space, / or :').format(LONGEST_INTERFACE);
	},

	controlChannel: function(text) {
		return (/^\d+$/.test(text) && FREE_OF_RADAR.includes(+text)) ||
			_('Use a channel in 2.4 GHz, or one in 5 GHz without radar rules, like 11 or 36.');
	},

	timeSpan: function(text) {
		const match = /^(\d\d?)(?:[:.]([0-5]\d))?\s*-\s*(\d\d?)(?:[:.]([0-5]\d))?$/.exec(text);
		const times = match ? [ 1, 3 ].map(i => 60 * match[i] + Number(match[i + 1] || 0)) : [];
		if (!match || times.some(minutes => minutes > DAY))
			return _('Write it like 02:00-05:00.');
		return times[0] % DAY != times[1] % DAY || _('It starts when it ends. Leave it empty to allow moves at any time.');
	},

	channels: function(text, band) {
		const existing = CHANNELS[band] || Object.values(CHANNELS).flat();
		const items = this.items(text);
		for (const item of items.length ? items : [ text ]) {
			const match = /^(\d+)(?:-(\d+))?$/.exec(item);
			if (!match)
				return _('Write a list like 1 6 11, or a range like 36-48.');
			const first = +match[1], last = +(match[2] || match[1]);
			if (first < 1 || last > 233 || !existing.some(channel => channel >= first && channel <= last))
				return (CHANNELS[band] ? _('There is no channel %s in this band.') : _('There is no channel %s.')).format(item);
		}
		return true;
	}
});
