"""The answer in plain words."""

from .dip import BAR
from .evidence import Border, Verdict


def headline(verdict: Verdict, count: int, borders: tuple[Border, ...], alternatives: tuple[int, ...]) -> str:
    if verdict == "too few":
        return "Too few objects to tell."
    if verdict == "none":
        return "No clusters: the objects form one cloud."
    touching = sum(border.word == "touching" for border in borders)
    if not touching:
        text = f"{count} well-separated clusters."
    elif touching == len(borders):
        text = f"{count} clusters, which touch."
    else:
        text = f"{count} clusters, some of which touch."
    if alternatives:
        text += f" {' or '.join(map(str, alternatives))} is plausible too."
    return text


def reason(verdict: Verdict, count: int, borders: tuple[Border, ...], n_distinct: int) -> str:
    if verdict == "too few":
        return (
            f"Too few objects to tell: among {n_distinct} that differ, chance leaves gaps as wide as those "
            "between clusters, and none here is wider."
        )
    if verdict == "none":
        text = "No cluster structure: nowhere do the objects thin out between two crowds by more than chance."
        for border in borders:
            text += (
                f" The best split has a dip of {border.clarity:.1f} standard errors, "
                f"and needed {border.bar:.1f}."
            )
        return text
    weakest = borders[0]
    which = "The dip" if len(borders) == 1 else "The weakest dip"
    text = (
        f"There are {count} clusters: fewer objects lie between them than on either side. {which} is "
        f"{weakest.clarity:.1f} standard errors deep"
    )
    if weakest.clarity < BAR:
        return f"{text}, which would not do alone, but the borders together are beyond chance."
    return f"{text}, which is beyond chance."
