"""Addresses, tried on a real Redis by each of the three libraries that use it."""

from urllib.parse import quote

import pytest
from flask import Flask
from kombu.exceptions import OperationalError

from app.server.cache import PageCache
from tests.processes import free_port, redis_address
from tests.workers.conftest import PASSWORD
from workers.celery_queue import announce, create_celery
from workers.dispatch import redis_problem
from workers.redis_address import parse_address


def is_cached(url, monkeypatch):
    monkeypatch.setenv("GHAT_REDIS_URL", url)
    cache = PageCache(Flask(__name__))
    return [cache.get_or_make(url, lambda n=n: n) for n in ("first", "second")] == [b'"first"'] * 2


WORKING = {
    "a password as it is": lambda redis: redis.url(),
    "an escaped password": lambda redis: redis.url("", f"default:{quote(PASSWORD, safe='')}@"),
    "a password as an option": lambda redis: redis.url(f"?password={PASSWORD}&db=2", ""),
    "a timeout": lambda redis: redis.url("/3?socket_timeout=5"),
    "other options": lambda redis: redis.url(
        "/?socket_connect_timeout=2.5&socket_keepalive=True&retry_on_timeout=yes"
        "&health_check_interval=10&client_name=ghat"
    ),
    "a trusted certificate": lambda redis: redis.tls_url("TRUST"),
    "kombu's word": lambda redis: redis.tls_url("ssl_cert_reqs=CERT_REQUIRED&TRUST"),
    "redis-py's word": lambda redis: redis.tls_url("TRUST&ssl_cert_reqs=required"),
    "no check, as asked": lambda redis: redis.tls_url("ssl_cert_reqs=CERT_NONE"),
    "any name, as asked": lambda redis: redis.tls_url("TRUST&ssl_check_hostname=0", "localhost"),
}


@pytest.mark.parametrize("case", WORKING)
def test_an_address_works_for_redis_py_celery_and_the_page_cache(case, secured, monkeypatch):
    url = WORKING[case](secured)
    assert redis_problem(url) is None
    create_celery(url).send_task(case)
    assert case.encode() in parse_address(url).client().lpop("ghat")
    assert is_cached(url, monkeypatch)


REFUSED = {
    "is not trusted": lambda redis: redis.tls_url(),
    "is not trusted (self": lambda redis: redis.tls_url("ssl_cert_reqs=CERT_REQUIRED"),
    "is not for localhost": lambda redis: redis.tls_url("TRUST", "localhost"),
    "TLS with Redis failed": lambda redis: redis.tls_url(f"ssl_ca_certs={__file__}"),
    "wrong password": lambda redis: redis.url(login=":s3cret@"),
    "needs a password": lambda redis: redis.url(login=""),
    "cannot be reached": lambda redis: redis_address(free_port()),
    "rediss:// if it takes TLS": lambda redis: redis.tls_url().replace("rediss", "redis"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_all_three_are_refused_alike_and_the_cause_is_named(cause, secured, monkeypatch):
    url = REFUSED[cause](secured)
    problem = str(redis_problem(url))
    assert cause in problem and "s3cret" not in problem
    with pytest.raises(OperationalError):
        announce(create_celery(url), [])
    assert not is_cached(url, monkeypatch)


def test_a_missing_database_and_a_login_that_may_not_write_are_named(secured):
    assert str(redis_problem(secured.url("/99"))) == "Redis has no database 99."
    assert "no permissions" in str(redis_problem(secured.url(login="reader:s3cret@")))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://:s3cret@127.0.0.1", "such as redis://"),
        ("redis://:s3cret", "such as redis://"),
        ("redis://:s3cret@[::1", "such as redis://"),
        ("redis://user:s3cret/0", "The port"),
        ("redis://:s3cret@127.0.0.1:65536", "The port"),
        ("redis://:s3cret@127.0.0.1:1/one", "The database"),
        ("redis://:s3cret@127.0.0.1:1?colour=red", "colour: Unknown option"),
        ("redis://127.0.0.1:1?password=a&s3cret", "Unknown option"),
        ("redis://:s3cret@127.0.0.1:1?colour=a@localhost:1", "@ as %40"),
        ("redis://:s3cret@127.0.0.1:1?socket_timeout=nan", "socket_timeout: Expected a number"),
        ("redis://:s3cret@127.0.0.1:1?ssl_cert_reqs=required", "begins with rediss://"),
        ("rediss://:s3cret@127.0.0.1:1?ssl_cert_reqs=s3cret", "required, optional or none"),
        ("rediss://:s3cret@127.0.0.1:1?ssl_ca_certs=/no/file", "ssl_ca_certs: Nothing can be read"),
    ],
)
def test_a_bad_address_is_explained_without_its_password(url, cause, command, monkeypatch):
    assert cause in str(redis_problem(url))
    monkeypatch.setenv("GHAT_REDIS_URL", url)
    for arguments in (["worker"], ["serve", "--port", 0]):
        code, _, said = command(*arguments)
        assert code == 2 and said.startswith("GHAT_REDIS_URL: ")
        assert cause in said and "s3cret" not in said


def test_an_address_is_read_into_its_parts_and_does_not_print_its_password():
    address = parse_address("REDIS://me:s3cret?a=b@[::1]:7000/4")
    assert (address.host, address.port, address.db) == ("::1", 7000, 4)
    assert (address.username, address.password) == ("me", "s3cret?a=b")
    assert "s3cret" not in repr(address)
