"""What the words above a column or a matrix say about its values."""

import re

DISTANCE, SIMILARITY = "distance", "similarity"

_DISTANCE = re.compile(
    r"dist(?!ri|inct|urb)|dissim|diverg|\b1 ?[-−] ?[a-z]"
    r"|\b(d|delta|fst|snps?|snvs?|rmsd|km|miles|unifrac|bray|euclidean|hamming)\b"
)
# "dst" is PLINK's name for the share of alleles that two people have in common.
_SIMILARITY = re.compile(
    r"(?<!dis)similar|identit|correlat|relatedness|kinship|containment|affinity|(?<!dis)agreement|tanimoto"
    r"|co.?occur|\b(sim|ani[bm]?|aai|pident|corr?|pi hat|ibs|dst)\b"
)


def meaning(heading: object) -> str | None:
    """`DISTANCE` or `SIMILARITY`, or None if the words say neither or both."""
    words = words_of(heading)
    far, near = _DISTANCE.search(words), _SIMILARITY.search(words)
    if far and (not near or far[0].startswith("1")):
        return DISTANCE
    return SIMILARITY if near and not far else None


def words_of(label: object) -> str:
    """A label in lower case, with spaces between its words: "HomeTeam_1" gives "home team 1"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=\d)", " ", str(label))
    return re.sub(r"[_.\s]+", " ", text).strip().lower()
