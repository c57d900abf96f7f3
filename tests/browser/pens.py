"""What a canvas shows, as heard from its pen: a box for each dot and each text."""

from benchmarks.driving import canvas

_WATCH = """
const pen = CanvasRenderingContext2D.prototype, { scale, arc, fillText, drawImage } = pen;
pen.scale = function (...rest) { this.canvas.drawn = { dots: [], labels: [] }; scale.apply(this, rest); };
pen.arc = function (x, y, r, ...rest) { this.canvas.drawn?.dots.push([x, y, r, r]); arc.call(this, x, y, r, ...rest); };
pen.fillText = function (text, x, y) {
  this.canvas.drawn?.labels.push([x, y, this.measureText(text).width / 2, 4, text]);
  fillText.call(this, text, x, y);
};
pen.drawImage = function (image, ...rest) {
  for (const kind in image.drawn) this.canvas.drawn?.[kind].push(...image.drawn[kind]);
  drawImage.call(this, image, ...rest);
};
"""
_SHOWS = """([{ drawn }, text, dots]) => drawn &&
  (!text || drawn.labels.some((label) => label[4] === text)) && (!dots || drawn.dots.length === dots) && drawn"""


def watch_pens(page):
    """Call this before the page is opened."""
    page.add_init_script(_WATCH)


def drawn(page, key, text="", dots=0):
    """The `dots` and `labels` of a canvas, once it shows a text, or a number of dots."""
    return page.wait_for_function(_SHOWS, arg=[canvas(page, key).element_handle(), text, dots]).json_value()


def texts(drawing):
    return [label[4] for label in drawing["labels"]]


def touch(one, other):
    return all(abs(one[axis] - other[axis]) < one[axis + 2] + other[axis + 2] for axis in (0, 1))
