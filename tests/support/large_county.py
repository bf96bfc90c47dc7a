"""Kern's rules, with made-up hospitals added on a grid to its north."""

from edstatus.county import loader


def large_county(hospitals=300):
    added = "".join(
        f"""
[[hospitals]]
slug = "hospital-{n}"
name = "Hospital {n}"
area = "Area {n // 25 + 1:02}"
latitude = {36 + n // 25 / 10:.2f}
longitude = {-120 + n % 25 / 20:.2f}
metro = false
helipad = true
"""
        for n in range(hospitals - len(loader.load().hospitals))
    )
    return loader.KERN.read_text() + added
