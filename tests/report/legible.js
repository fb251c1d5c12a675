/* What would keep a reader from reading the page, as a list of complaints. It measures what Chromium drew. */
(function() {
	const complaints = [];
	const shown = element => element.checkVisibility() && element.getBoundingClientRect().width > 0;
	const all = selector => [ ...document.querySelectorAll(selector) ].filter(shown);
	const rgba = colour => colour.match(/[\d.]+/g).map(Number);

	function luminance(colour) {
		const [ r, g, b ] = rgba(colour).map(c => c / 255).map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
		return 0.2126 * r + 0.7152 * g + 0.0722 * b;
	}

	function behind(element) {
		if (element.matches('.ap > text:not(.name)'))
			return getComputedStyle(element.parentNode.querySelector('.shape')).fill;
		const colour = getComputedStyle(element).backgroundColor;
		return rgba(colour)[3] === 0 ? behind(element.parentElement) : colour;
	}

	function overlapping(elements, slack) {
		const boxes = elements.map(element => element.getBoundingClientRect());
		boxes.forEach((a, i) => boxes.slice(0, i).forEach((b, j) => {
			const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
			const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
			if (across > slack * Math.min(a.height, b.height) && down > slack * Math.min(a.height, b.height))
				complaints.push(`overlap: ${elements[i].textContent} and ${elements[j].textContent}`);
		}));
	}

	if (document.documentElement.scrollWidth > window.innerWidth)
		complaints.push('the page scrolls sideways');

	const hasText = element => [ ...element.childNodes ].some(node => node.nodeType == Node.TEXT_NODE && node.data.trim());
	for (const element of all('body *').filter(hasText)) {
		const style = getComputedStyle(element), drawn = element instanceof SVGElement;
		const [ dark, light ] = [ drawn ? style.fill : style.color, behind(element) ].map(luminance).sort((a, b) => a - b);
		if ((light + 0.05) / (dark + 0.05) < 4.5) /* WCAG's level AA */
			complaints.push(`faint: ${element.textContent}`);
		if (parseFloat(style.fontSize) * (drawn ? element.getScreenCTM().a : 1) < 8)
			complaints.push(`tiny: ${element.textContent}`);
		const box = element.getBoundingClientRect(), frame = drawn && element.closest('.graph, figure').getBoundingClientRect();
		if (frame && (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom))
			complaints.push(`cut off: ${element.textContent}`);
	}
	overlapping(all('svg text'), 0.2);
	overlapping(all('.shape'), 0.1);
	return complaints;
})()
