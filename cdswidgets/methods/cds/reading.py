"""The Analysis of Dispersion in plain words, by the comparisons that Heiser and Groenen make for Table 2."""

import pandas as pd


def read_dispersion(table: pd.DataFrame) -> list[str]:
    """Sentences on the fit as a whole, on the number of dimensions, and on the number of clusters."""
    ssq, percent, ms = table["ssq"], table["percent"], table["ms"]
    if not ssq["Total"]:
        return ["All dissimilarities are zero, so there is nothing to account for."]
    accounted = percent["Among-clusters D.A.F."]
    sentences = [f"The distances between cluster points account for {accounted:.1f}% of the dispersion."]

    misfit, error = ssq["Lack of spatial fit"], ssq["Among-clusters error"]
    if misfit <= 1e-9 * ssq["Total"]:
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
    verdict = "the clusters are tight" if homogeneity < 1 else "more clusters would fit better"
    sentences.append(
        f"Treating each cluster as one point costs {homogeneity:.2g}% (lack of homogeneity), so {verdict}."
    )
    among, within = ms["Among-clusters error"], ms["Within-clusters error"]
    if among and within:
        alike = 0.5 <= among / within <= 2
        verdict = "about equal, as they should be" if alike else "unequal, a sign that K is too low"
        sentences.append(f"The error mean squares among and within clusters are {verdict}.")
    return sentences
