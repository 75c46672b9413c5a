"""Why an installation failed, from what pip said.

Its last line seldom tells: with pinned versions, a lost network and a missing wheel both end in
"conflicting dependencies". Windows words its errors in its own language, so their numbers are used.
"""

import re
from typing import NamedTuple

_SHOWN_LINES = 12


class Cause(NamedTuple):
    """In both languages, since nothing is installed yet that could translate it."""

    english: str
    french: str

    def said(self, **values: object) -> str:
        return "\n".join(self).format(**values)


DISK = Cause(
    "The disk is full. Free 2 GB, and run again.",
    "Le disque est plein. Libérez 2 Go, puis relancez.",
)
LONG_PATH = Cause(
    "A path is too long for this system. Move this folder to a short one, such as C:\\ghat.",
    "Un chemin est trop long pour ce système. Déplacez ce dossier, par exemple dans C:\\ghat.",
)
PERMISSION = Cause(
    "A file could not be written. Close any running ghat, or copy this folder into one of your "
    "own on the computer's disk, and run again.",
    "Un fichier n’a pas pu être écrit. Fermez ghat s’il tourne, ou copiez ce dossier dans un des "
    "vôtres sur le disque de l’ordinateur, puis relancez.",
)
NO_VENV = Cause(
    "This Python lacks venv or ensurepip. On Debian or Ubuntu: sudo apt install python3-venv. "
    "Elsewhere, use Python's full installer.",
    "Il manque venv ou ensurepip à ce Python. Sous Debian ou Ubuntu : sudo apt install "
    "python3-venv. Ailleurs, prenez l’installateur complet de Python.",
)
CERTIFICATE = Cause(
    "The package server's certificate is not trusted. Check the computer's date. If a proxy "
    "inspects traffic, set PIP_CERT to the file of its certificate.",
    "Le certificat du serveur de paquets n’est pas reconnu. Vérifiez la date de l’ordinateur. Si "
    "un proxy inspecte le trafic, indiquez le fichier de son certificat dans PIP_CERT.",
)
PROXY = Cause(
    "The proxy cannot be reached, or refuses. Set HTTPS_PROXY to http://NAME:PASSWORD@HOST:PORT.",
    "Le proxy est injoignable, ou refuse. Réglez HTTPS_PROXY sur http://NOM:MOTDEPASSE@HÔTE:PORT.",
)
NETWORK = Cause(
    "The network cannot be reached, or was lost. Check the connection, and HTTPS_PROXY if there "
    "is a proxy, or install from a USB stick.",
    "Le réseau est injoignable, ou a été coupé. Vérifiez la connexion, et HTTPS_PROXY s’il y a un "
    "proxy, ou installez depuis une clé USB.",
)
BLOCKED = Cause(
    "The package server does not offer {package}, which suits every computer. A proxy or filter "
    "is blocking it, or pip is set to an incomplete mirror.",
    "Le serveur de paquets ne propose pas {package}, qui convient à tout ordinateur. Un proxy ou "
    "un filtre le bloque, ou pip utilise un miroir incomplet.",
)
NO_WHEEL = Cause(
    "{package} has no wheel for {python}. ghat runs on 64-bit Python 3.11 to 3.14, on x64 "
    "Windows, on Macs with Apple's processors, and on Linux.",
    "{package} n’existe pas pour {python}. ghat demande Python 3.11 à 3.14 en 64 bits, sous "
    "Windows x64, sur un Mac à processeur Apple, ou sous Linux.",
)
NOT_IN_FOLDER = Cause(
    'The folder "wheels" has no {package} for {python}. It was filled for: {filled}. Fill it '
    "for this computer, or remove it to install from the network.",
    "Le dossier « wheels » n’a pas {package} pour {python}. Il a été rempli pour : {filled}. "
    "Remplissez-le pour cet ordinateur, ou retirez-le pour installer depuis le réseau.",
)
DAMAGED = Cause(
    "A wheel is damaged or cut short. Download or copy it again.",
    "Un paquet est abîmé ou tronqué. Téléchargez-le ou copiez-le de nouveau.",
)
UNKNOWN = Cause(
    "The cause is not one that ghat knows. Send these lines to a colleague.",
    "ghat ne reconnaît pas la cause. Envoyez ces lignes à un collègue.",
)

_SIGNS = (
    (DISK, r"Errno (28|122)\]|WinError 112\]"),
    (LONG_PATH, r"Errno (36|63)\]|WinError 206\]|Long Path"),
    (PERMISSION, r"Errno (1|13|30)\]|WinError (5|19|32)\]"),
    (NO_VENV, r"No module named '?(venv|ensurepip)|ensurepip is (not available|disabled)"),
    (CERTIFICATE, r"CERTIFICATE_VERIFY_FAILED|SSLCertVerificationError|TLS CA certificate"),
    (PROXY, r"ProxyError|Tunnel connection failed"),
    (NETWORK, r"Retry\(total=0|Max retries exceeded|TimeoutError|ProtocolError|incomplete-downl"),
    (DAMAGED, r"Wheel .* is invalid|BadZipFile|DO NOT MATCH THE HASHES"),
)
_MISSING = r"(?:No matching distribution found for|The user requested \(constraint\)) ([\w.-]+)"
_OVERCOME = r"Retry\(total=[1-9]"  # Unless the last try failed as well.
_ASKED_FIRST = ("hatchling", "packaging")  # Each has one wheel for every computer.


def explained(output: str, python: str, filled: str | None = None) -> str:
    """pip's last lines, then the cause. `filled` says what for, if the wheels were a folder's."""
    lines = [line for line in output.splitlines() if line.strip()]
    lines = [line for line in lines if not re.search(_OVERCOME, line)]
    last = lines[-_SHOWN_LINES:]
    for cause, sign in _SIGNS:
        if telling := [line for line in lines if re.search(sign, line)]:
            return "\n".join([*(x for x in telling[-1:] if x not in last), *last, "", cause.said()])
    if missing := re.search(_MISSING, output):
        cause = NOT_IN_FOLDER if filled else BLOCKED if missing[1] in _ASKED_FIRST else NO_WHEEL
        return "\n".join([*last, "", cause.said(package=missing[1], python=python, filled=filled)])
    return "\n".join([*last, "", UNKNOWN.said()])
