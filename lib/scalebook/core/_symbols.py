"""Recognising a paper's symbol, typed as a Greek letter or spelt out."""

import re
import unicodedata


def spell(symbol: str) -> str:
    """One spelling for "ρ_θ", "rho_theta" and "\\rho_{\\theta}"."""
    letters = []
    # NFKC folds variant letters: ϵ into ε, ϕ into φ, ϱ into ρ.
    for character in unicodedata.normalize("NFKC", symbol):
        name = unicodedata.name(character, "")
        letters.append(name.split()[-1] if name.startswith("GREEK") else character)
    spelt = re.sub(r"[^a-z0-9]", "", "".join(letters).lower())
    return spelt.replace("lamda", "lambda").removeprefix("var")
