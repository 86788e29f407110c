"""Keep users' text as text in LaTeX, Markdown and spreadsheets."""

import re
import unicodedata
from typing import Any

_GREEK = (
    "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda "
    "μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta "
    "Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ≤ leq ≥ geq ≠ neq ≈ approx ± pm "
    "× times · cdot → rightarrow ∞ infty ∑ sum √ surd"
)
_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: f"$\\{name}$" for char, name in re.findall(r"(\S) (\w+)", _GREEK)},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\ldots{}",
    "€": r"\texteuro{}",
    "²": "$^2$",
    **{chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)},
}

# Entities, because not every Markdown dialect lets a backslash escape these.
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "~": "&#126;", "$": "&#36;"}


def _latex_char(char: str) -> str:
    if char in _LATEX:
        return _LATEX[char]
    if char.isspace() or unicodedata.category(char) == "Cc":
        return " "
    if ord(char) < 0x100 or (ord(char) < 0x180 and char not in "ĦħĸĿŀŉŦŧſ"):
        return char
    return f"{{[}}U+{ord(char):04X}{{]}}"  # pdfLaTeX has no glyph, and would stop


def latex(text: str) -> str:
    """Escape text for pdfLaTeX with T1 fonts."""
    parts = map(_latex_char, unicodedata.normalize("NFC", text))
    escaped = "".join(
        part + "{}" if part in "-,'" and text.count(part * 2) else part for part in parts
    )
    return escaped.replace("{]}{[}U+", r"{]}\allowbreak{[}U+")  # a run of codes may break


def markdown(text: str) -> str:
    """Escape text for one line of CommonMark, in a table or out of one."""
    text = re.sub(r"[&~$]|<(?! )|(?<! )>", lambda m: _ENTITIES[m[0]], " ".join(text.split()))
    text = re.sub(r"([\\`*_\[\]|]|(?<!&)#)", r"\\\1", text)
    return re.sub(r"^([-+](?= )|\d+(?=[.)] ))(.)", _defuse_list, text)


def _defuse_list(match: re.Match[str]) -> str:
    return f"{match[1]}\\{match[2]}" if match[1].isdigit() else f"\\{match[0]}"


def spreadsheet(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and (
        value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r")
    ):
        return "'" + value
    return value
