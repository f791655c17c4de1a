"""The Analysis of Dispersion in plain words, by the comparisons that Heiser and Groenen make for Table 2."""

import pandas as pd


def read_dispersion(table: pd.DataFrame) -> list[str]:
    """How well the cluster points summarise the data. How many clusters there are is for `assess` to say."""
    ssq, percent, ms = table["ssq"], table["percent"], table["ms"]
    if not ssq["Total"]:
        return ["All dissimilarities are zero, so there is nothing to account for."]
    accounted = percent["Among-clusters D.A.F."]
    sentences = [f"The distances between cluster points account for {accounted:.1f}% of the dispersion."]

    misfit, error = ssq["Lack of spatial fit"], ssq["Among-clusters error"]
    if not table["df"]["Lack of spatial fit"]:
        sentences.append(
            "So few cluster points have room in this many dimensions whatever the data, so their spatial fit "
            "is no evidence for the map."
        )
    elif misfit <= 1e-9 * ssq["Total"]:
        sentences.append(
            "The map fits the clusters' mean dissimilarities exactly, so more dimensions would add nothing."
        )
    elif error >= 2 * misfit:
        sentences.append(
            f"The error among clusters is {error / misfit:,.1f} times the lack of spatial fit, so the map "
            "has enough dimensions."
        )
    else:
        sentences.append(
            f"The lack of spatial fit ({percent['Lack of spatial fit']:.2g}%) is not small beside the error "
            f"among clusters ({percent['Among-clusters error']:.2g}%), so another dimension may help."
        )

    homogeneity = percent["Lack of homogeneity"]
    verdict = (
        "the clusters are tight" if homogeneity < 1 else "the points hide some spread inside the clusters"
    )
    sentences.append(
        f"Treating each cluster as one point costs {homogeneity:.2g}% (lack of homogeneity), so {verdict}."
    )
    among, within = ms["Among-clusters error"], ms["Within-clusters error"]
    if among and within:
        if among > 2 * within:
            verdict = "more among clusters than within them"
        elif within > 2 * among:
            verdict = "more within clusters than among them"
        else:
            verdict = "by about equal amounts among and within clusters"
        sentences.append(f"Single pairs stray from their clusters' mean dissimilarity {verdict}.")
    return sentences
