'use strict';
'require baseclass';
'require dcaad.show as show';

/* What one radio hears. Across is in percent and down in pixels, so text keeps its size on a phone. */

const TOP = 34, FOOT = 174, LINE = 14, LETTER = 7.2; /* pixels */
const QUIET_DBM = -95, LOUD_DBM = -35;
const NAME_LETTERS = 16;
const LONGEST_GAP_MHZ = 40, CUT_MHZ = 20; /* a longer empty stretch is cut out of the axis, and takes this much room */

const low = block => block.center_mhz - block.width_mhz / 2;
const high = block => block.center_mhz + block.width_mhz / 2;
const percent = fraction => (100 * fraction).toFixed(2) + '%';

/* An unknown signal counts as loud, so it is drawn so. */
function level(dbm) {
	const height = dbm == null ? 1 : (dbm - QUIET_DBM) / (LOUD_DBM - QUIET_DBM);
	return FOOT - Math.min(1, Math.max(0.04, height)) * (FOOT - TOP);
}

function frequency(band, channel) {
	if (band == '2g')
		return channel == 14 ? 2484 : 2407 + 5 * channel;
	if (band == '6g')
		return channel == 2 ? 5935 : 5950 + 5 * channel;
	return 5000 + 5 * channel;
}

/* The stretches of frequency that the blocks fill, from the lowest, joined over gaps of up to `gap` MHz. */
function stretches(blocks, gap) {
	const joined = [];
	for (const block of blocks.slice().sort((a, b) => low(a) - low(b))) {
		const last = joined[joined.length - 1];
		if (last && low(block) - last.to <= gap)
			last.to = Math.max(last.to, high(block));
		else
			joined.push({ from: low(block), to: high(block) });
	}
	return joined;
}

/* The parts of a stretch that no block listened to comes near. Channels 1, 6 and 11 leave none. */
function unheard(radio, stretch) {
	const gaps = [];
	let from = stretch.from;
	for (const heard of stretches(radio.alternatives.filter(block => block.cost != null), 0)) {
		gaps.push([ from, Math.min(stretch.to, heard.from) ]);
		from = Math.max(from, heard.to);
	}
	return gaps.concat([ [ from, stretch.to ] ]).filter(gap => gap[1] - gap[0] > 5);
}

return baseclass.extend({
	/* `pixels` is about how wide the chart will be; it decides how many labels fit. */
	render: function(radio, pixels) {
		const blocks = [ radio ].concat(radio.alternatives, radio.neighbours);
		const axis = stretches(blocks, LONGEST_GAP_MHZ);
		const along = mhz => axis.filter(stretch => stretch.from <= mhz)
			.reduce((sum, stretch) => sum + CUT_MHZ + Math.min(mhz, stretch.to) - stretch.from, -CUT_MHZ);
		const across = mhz => along(mhz) / along(Infinity);
		const rule = (y, classes) => axis.map(stretch =>
			show.svg('line', { x1: percent(across(stretch.from)), x2: percent(across(stretch.to)), y1: y, y2: y, 'class': classes }));
		const taken = [];

		function box(left, right, top, attributes, title) {
			const size = { x: percent(across(left)), width: percent(across(right) - across(left)), y: top, height: FOOT - top };
			return show.svg('rect', Object.assign(size, attributes), show.svg('title', {}, title));
		}

		function label(text, mhz, y, classes) {
			const half = (text.length * LETTER + 4) / 2;
			const x = Math.min(pixels - half, Math.max(half, across(mhz) * pixels));
			if (taken.some(other => Math.abs(other.y - y) < LINE && Math.abs(other.x - x) < other.half + half))
				return null;
			taken.push({ x: x, y: y, half: half });
			return show.svg('text', { x: percent(x / pixels), y: y, 'class': classes }, text);
		}

		function name(neighbour) {
			const letters = Array.from(show.network(neighbour.ssid));
			const text = letters.length > NAME_LETTERS ? letters.slice(0, NAME_LETTERS - 1).join('') + '…' : letters.join('');
			const y = level(neighbour.rssi_dbm), mhz = neighbour.center_mhz;
			return label(text, mhz, y - 5, 'name') || (y + LINE < FOOT && label(text, mhz, y + LINE, 'name'));
		}

		const marks = [ [ radio.advice, 'advised', _('advised') ], [ radio, 'now', _('now') ] ].filter(mark => mark[0]);
		const ticks = marks.map(mark => mark[0]).concat(blocks);
		const gaps = axis.flatMap(stretch => unheard(radio, stretch));
		const stripes = 'dcaad-stripes-' + radio.id.replace(/\W/g, '');

		const chart = show.svg('svg', { height: FOOT + 24, role: 'img', 'aria-label': _('Signal by channel') }, [
			show.svg('pattern', { id: stripes, width: 7, height: 7, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(45)' },
				show.svg('line', { x1: 3, x2: 3, y1: 0, y2: 7, 'class': 'stripe' })),
			gaps.map(gap => box(gap[0], gap[1], TOP, { 'class': 'unknown', fill: 'url(#%s)'.format(stripes) }, _('unknown'))),
			[ -50, -70, -90 ].map(dbm => [
				rule(level(dbm), 'level'),
				show.svg('text', { x: -6, y: level(dbm) + 4, 'class': 'scale' }, dbm)
			]),
			show.svg('text', { x: -6, y: TOP + 8, 'class': 'scale' }, 'dBm'),
			marks.map(mark => [
				box(low(mark[0]), high(mark[0]), TOP - 14, { 'class': mark[1] }, mark[2]),
				label('▼ ' + mark[2], mark[0].center_mhz, TOP - 20, 'mark')
			]),
			radio.neighbours.map(n => box(low(n), high(n), level(n.rssi_dbm), { 'class': n.peer ? 'peer' : 'foreign' },
				'%s: %s, %s'.format(show.network(n.ssid), show.channel(n), show.signal(n.rssi_dbm)))),
			rule(FOOT, 'axis'),
			ticks.map(block => label(String(block.channel), frequency(radio.band, block.channel), FOOT + 17, 'tick')),
			radio.neighbours.map(name)
		]);

		const keys = [ [ 'peer', _('peer') ], [ 'foreign', _('foreign') ] ].concat(gaps.length ? [ [ 'unknown', _('unknown') ] ] : []);
		const legend = keys.map(key => [ show.html('i', { 'class': key[0] }), key[1] ]);
		return show.html('div', { 'class': 'dcaad-spectrum' }, [ chart, show.html('p', {}, legend) ]);
	}
});
