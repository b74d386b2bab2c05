"""Draws click-to-cut times as an SVG bar chart."""

LINKS = {"9600 baud": 960, "115200 baud": 11_520, "USB": 1_000_000}  # bytes a second
PAPER_MM_PER_SECOND = 150
COLOURS = ("#999999", "#1f77b4", "#2ca02c")


def click_to_cut(host_seconds, size_bytes, paper_mm, bytes_per_second):
    """The printer prints while bytes arrive, so the slower of line and motor decides."""
    return host_seconds + max(size_bytes / bytes_per_second, paper_mm / PAPER_MM_PER_SECOND)


def svg(jobs):
    """`jobs` gives the seconds to the first ink, the bytes and the paper's millimetres for each name."""
    parts, y = (
        ['<text x="10" y="22" font-weight="bold">Click to cut, modelled from measured bytes and first ink</text>'],
        34,
    )
    for link, rate in LINKS.items():
        times = {name: click_to_cut(*job, rate) for name, job in jobs.items()}
        parts.append(f'<text x="10" y="{(y := y + 20)}" font-weight="bold">{link}</text>')
        for (name, seconds), colour in zip(times.items(), COLOURS, strict=True):
            width, y = 380 * seconds / max(times.values()), y + 22
            parts.append(
                f'<text x="20" y="{y}">{name}</text><text x="{176 + width:.0f}" y="{y}">{seconds:.1f} s</text>'
            )
            parts.append(f'<rect x="170" y="{y - 13}" width="{width:.0f}" height="16" fill="{colour}"/>')
        y += 10
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="620" height="{y + 6}" font-family="sans-serif" font-size="13">'
    )
    return "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>", ""])
