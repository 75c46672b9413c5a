"""Which place a file means by a name: one that the study has, a known zone, or a new one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, count

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.names import plain_key
from ghat_engine.inputs.place import Mention, Place
from ghat_engine.inputs.provinces import (
    DRC,
    bare,
    countries_agree,
    provinces_agree,
    provinces_meant,
    region,
    without_district,
)
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import find_zone


def _key(name: str) -> str:
    return plain_key(name) or name


def _keys(mention: Mention) -> list[str]:
    short = bare(mention.name.removesuffix(f" ({mention.province or mention.country})")).name
    return list(dict.fromkeys((_key(mention.name), _key(short))))


def _located(mention: Mention) -> Mention:
    """With the province in plain words, or else the one that its name gives."""
    return mention._replace(province=bare(mention.province).name or bare(mention.name).province)


def _agree(one: Mention, other: Mention) -> bool:
    return provinces_agree(one.province, other.province) and countries_agree(
        one.country, other.country
    )


def _vagueness(mention: Mention) -> tuple[bool, int, bool]:
    return not mention.province, len(provinces_meant(mention.province)), not mention.country


@dataclass(eq=False)
class Identity:
    """A place as the study and a file together know it."""

    name: str
    province: str = ""
    country: str = ""
    zone: str | None = None
    stored: Place | None = None
    aliases: list[Mention] = field(default_factory=list)
    written: list[Mention] = field(default_factory=list)  # As the file has it, in its order.

    @classmethod
    def of(cls, place: Place) -> "Identity":
        return cls(*_located(place.mention), place.zone, place, list(place.aliases))

    @property
    def mention(self) -> Mention:
        return Mention(self.name, self.province, DRC if self.zone else self.country)

    def answers_to(self, mention: Mention) -> bool:
        """An alias counts where the place is, and where the alias itself was said to be."""
        own, keys = self.mention, set(_keys(mention))
        return any(
            _agree(own, mention) or (region(*each[1:]) and _agree(each, mention))
            for each in (own, *self.aliases)
            if keys.intersection(_keys(each))
        )

    def learn(self, mention: Mention) -> None:
        if _agree(self.mention, mention) and not self.zone:
            self.country = self.country or mention.country
            if _vagueness(mention)[:2] < _vagueness(self.mention)[:2]:
                self.province = mention.province
        if _key(mention.name) not in self.name_keys:
            self.aliases.append(Mention(mention.name))

    @property
    def name_keys(self) -> set[str]:
        return {_key(name) for name in (self.name, *(each.name for each in self.aliases))}


class Register:
    """The study's places, joined by those that a file brings."""

    def __init__(self, places: Sequence[Place] = (), drc_zones: bool = False) -> None:
        self._drc_zones = drc_zones
        self._by_key: dict[str, list[Identity]] = defaultdict(list)
        self._by_zone: dict[str, Identity] = {}
        self._taken = {key for place in places for key in Identity.of(place).name_keys}
        for place in places:
            self._enter(Identity.of(place))

    def _enter(self, identity: Identity) -> None:
        for key in (key for each in (identity.mention, *identity.aliases) for key in _keys(each)):
            if identity not in self._by_key[key]:
                self._by_key[key].append(identity)
        if identity.zone:
            self._by_zone.setdefault(identity.zone, identity)

    def _namesakes(self, mention: Mention) -> list[Identity]:
        return list(dict.fromkeys(each for key in _keys(mention) for each in self._by_key[key]))

    def find(self, mention: Mention, others: frozenset[str] = frozenset()) -> Identity | None:
        """`others` are the file's names. A place that one of those names is not meant here too."""
        mention = _located(mention)
        found = [each for each in self._namesakes(mention) if each.answers_to(mention)]
        if len(found) > 1:
            own = [x for x in found if x.stored and _key(x.name) == _key(mention.name)]
            rest = [x for x in found if x in own or not x.stored or x.name not in others]
            if len(own) != 1 or not all(
                _agree(a.mention, b.mention) for a, b in combinations(rest, 2)
            ):
                problem = Message(
                    'This name may mean {places}. Give its "province" in every row.',
                    places=" / ".join(_qualified(each) for each in found),
                )
                raise InputError(problem.at(mention.name))
            found = own
        if found:
            return found[0]
        zone = find_zone(mention)
        return self._by_zone.get(zone.name) if zone else None

    def _new(self, mention: Mention) -> Identity:
        for each in self._namesakes(mention):
            if each.stored and Identity.of(each.stored).answers_to(mention):
                problem = Message(
                    "The file has this name in both {one} and {other}, and the study does not say "
                    "where its own place is. Import the rows of that place alone first.",
                    one=each.province or each.country,
                    other=mention.province or mention.country,
                )
                raise InputError(problem.at(each.name))
        zone = find_zone(mention) if self._drc_zones else None
        province = zone.province if zone else mention.province
        return Identity(mention.name, province, mention.country, zone.name if zone else None)

    def identify(
        self, mentions: Iterable[Mention]
    ) -> tuple[dict[Mention, Identity], list[Message]]:
        """Whom each mention means, and what the user should be told of it."""
        mentions = list(dict.fromkeys(mentions))
        names, found, problems = frozenset(x.name for x in mentions), {}, list[Message]()
        # The most exact come first, so that a vaguer one cannot join two places into one.
        for written in sorted(mentions, key=lambda each: _vagueness(_located(each))):
            mention = _located(written)
            try:
                found[written] = identity = self.find(mention, names) or self._new(mention)
            except InputError as error:
                problems += error.problems
            else:
                identity.learn(mention)
                self._enter(identity)
        if problems:
            raise InputError(*capped(problems))
        found = {mention: found[mention] for mention in mentions}
        for mention, identity in found.items():
            identity.written.append(mention)
        identities = list(dict.fromkeys(found.values()))
        notes = self._name([each for each in identities if not each.stored])
        return found, notes + [note for each in identities for note in _spelling_notes(each)]

    def _name(self, new: list[Identity]) -> list[Message]:
        """Each takes its first spelling, with its province if another place has that name too."""
        notes, uses = [], Counter(_key(without_district(each.written[0].name)) for each in new)
        for each in new:
            each.name = first = without_district(each.written[0].name)
            if uses[_key(first)] > 1 or _key(first) in self._taken:
                names = (_qualified(each) + f" {n}" * (n > 1) for n in count(1))
                each.name = next(
                    x for x in names if _key(x) not in self._taken and _key(x) not in uses
                )
                notes.append(
                    Message(
                        'Another place is called "{name}" too, so the one in {where} is "{place}".',
                        name=first,
                        where=each.province or each.country,
                        place=each.name,
                    )
                )
            self._taken.add(_key(each.name))
            spellings = {_key(x.name): Mention(x.name) for x in reversed(each.written)}
            each.aliases = [x for key, x in spellings.items() if key != _key(each.name)]
        return notes


def _qualified(identity: Identity) -> str:
    where = identity.province or identity.country
    return f"{identity.name.removesuffix(f' ({where})')} ({where})" if where else identity.name


def _spelling_notes(identity: Identity) -> list[Message]:
    names = list(dict.fromkeys(each.name for each in identity.written))
    return [
        Message(
            '"{spelling}" was read as the same place as "{place}".',
            spelling=name,
            place=identity.name,
        )
        for name in (names if identity.stored else names[1:])
        if name != identity.name
    ]
