"""The Nepali words that stand as captions on forms, with their English."""

import difflib
import re

_ENTRIES = """
नाम name, थर surname, नामथर name, पूरा full, ठेगाना address, स्थायी permanent, अस्थायी temporary,
हाल current, जन्म birth, मिति date, जन्ममिति birth_date, उमेर age, लिङ्ग gender, लिंग gender,
पुरुष male, महिला female, अन्य other, बुबा father, बाबु father, पिता father, आमा mother,
बाजे grandfather, हजुरबुबा grandfather, पति husband, पत्नी wife, अभिभावक guardian, संरक्षक guardian,
विद्यार्थी student, शिक्षक teacher, कर्मचारी employee, निवेदक applicant, आवेदक applicant, सदस्य member,
जिल्ला district, प्रदेश province, नगरपालिका municipality, गाउँपालिका municipality, पालिका municipality,
स्थानीय local, तह level, वडा ward, टोल tole, गाउँ village, स्थान place, घर house, नं no, नम्बर number,
फोन phone, टेलिफोन phone, मोबाइल mobile, सम्पर्क contact, इमेल email, नागरिकता citizenship,
राष्ट्रियता nationality, धर्म religion, जात caste, पेशा occupation, पद post, नाता relation,
हस्ताक्षर signature, दस्तखत signature, सही signature, फोटो photo, विद्यालय school, कलेज college,
क्याम्पस campus, संस्था institution, कार्यालय office, कक्षा class, रोल roll, विषय subject, परीक्षा exam,
संकाय faculty, पूर्णाङ्क full_marks, प्राप्ताङ्क marks, उत्तीर्णाङ्क pass_marks, अङ्क marks, अंक marks,
सैद्धान्तिक theory, प्रयोगात्मक practical, श्रेणी division, प्रतिशत percent, जम्मा total, कुल total,
रकम amount, मूल्य price, दर rate, शुल्क fee, परिमाण quantity, संख्या count, सङ्ख्या count, विवरण details,
कैफियत remarks, साल year, वर्ष year, महिना month, गते day, समय time, दर्ता registration, खाता account,
उपस्थित present, अनुपस्थित absent, हाजिरी attendance, विवाहित married, अविवाहित unmarried,
वैवाहिक marital, स्थिति status, हो yes, होइन no, छ yes, छैन no, जारी issue, अक्षर words,
देवनागरी devanagari, नेपाली nepali, अंग्रेजी english, अङ्ग्रेजी english
"""
ENGLISH = {word: english.replace("_", " ") for word, english in map(str.split, _ENTRIES.split(","))}
_ENDINGS = ("", "को", "का", "की", "मा")
_INFLECTED = {word + ending: english for ending in _ENDINGS[::-1] for word, english in ENGLISH.items()}
_ERAS = (
    (r"[वब]ि?\.? ?सं\.?(?![\u0900-\u097f])", " B.S. "),
    (r"[ईइ]\.? ?सं\.?(?![\u0900-\u097f])|सन्", " A.D. "),
)
_WORD = re.compile(r"[\u0900-\u0963]+")
_ALIKE = 0.72


def has_devanagari(text: str) -> bool:
    return _WORD.search(text) is not None


def mended(reading: str) -> str:
    """A reading that is nearly a word of the glossary is that word."""

    def nearest(word: re.Match[str]) -> str:
        close = difflib.get_close_matches(word[0], _INFLECTED, 1, _ALIKE) if len(word[0]) > 3 else []
        return close[0] if close else word[0]

    return _WORD.sub(nearest, reading)


def in_english(label: str) -> str:
    """Word for word. Words that the glossary lacks are left out."""
    for pattern, era in _ERAS:
        label = re.sub(pattern, era, label)
    return " ".join(_WORD.sub(lambda word: _INFLECTED.get(word[0], ""), label).split())
