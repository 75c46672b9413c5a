"""A check of this installation, in words that can be sent to a colleague.

from app.doctor import doctor

print(found := doctor(lang="fr"))
found.healthy

It is here, and not in `ghat_engine`, because the engine knows no pool, and only English.
"""

from dataclasses import dataclass

from app.doctor.findings import Finding
from ghat_engine.errors import InputError, Message

__all__ = ["Diagnosis", "doctor"]


@dataclass(frozen=True)
class Diagnosis:
    findings: tuple[Finding, ...]
    lang: str = "en"

    @property
    def healthy(self) -> bool:
        return all(each.level != "fault" for each in self.findings)

    def __str__(self) -> str:
        from app.language import translator_for

        t = translator_for(self.lang)
        marks = {"ok": t("OK"), "note": t("NOTE"), "fault": t("FAULT")}
        lines = []
        for each in self.findings:
            lines.append(f"{marks[each.level]:<7}{t(each.text)}")
            lines += [f"{'':<7}| {line}" for line in each.log]
        if self.healthy:
            return "\n".join([*lines, "", t("ghat works on this computer.")])
        return "\n".join([*lines, "", t("Something is wrong. This text can be sent as it is.")])


def doctor(lang: str = "en", port: int = 8050, wait: float = 300) -> Diagnosis:
    """Look at this computer, and give the pool `wait` seconds for a tiny job. No study changes."""
    from app.doctor import computer, pool
    from app.language import LANGUAGES

    if lang not in LANGUAGES:
        raise InputError(Message("Expected {choices}.", choices=", ".join(LANGUAGES)).at("lang"))
    for name, value, least, most in (("port", port, 0, 65535), ("wait", wait, 1, 3600)):
        if not least <= value <= most:
            problem = Message("Expected a number from {low} to {high}.", low=least, high=most)
            raise InputError(problem.at(name))
    found = [*computer.findings(port), *pool.findings(wait)]
    return Diagnosis(tuple(each.without_passwords() for each in found), lang)
