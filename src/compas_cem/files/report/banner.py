"""The verdict at the top of a page: green, amber or red, and the same in words."""

from __future__ import annotations

from collections.abc import Sequence

from compas_cem.files.report.findings import Finding
from compas_cem.files.report.markup import Markup, tag

_HEADLINES = {"good": "Nothing needs attention.", "caution": "Needs attention.", "bad": "Do not build from this."}


def banner(summary: str, findings: Sequence[Finding]) -> Markup:
    """It is green only if there are no findings. A summary that a finding opens with is not said twice."""
    level = "bad" if any(finding.is_grave for finding in findings) else "caution" if findings else "good"
    if any(finding.text.startswith(summary) for finding in findings):
        summary = ""
    headline = tag("p", tag("strong", _HEADLINES[level]), f" {summary}")
    items = [tag("li", finding.text, class_="warning") for finding in findings]
    return tag("div", headline, tag("ul", *items) if items else "", id="verdict", class_=level)
