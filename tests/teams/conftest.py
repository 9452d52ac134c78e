"""A team: logins that are no superusers, reaching a database by URL."""

import os

import pytest

import netdb
from tests import town
from tests.team_server import name_in

CODERS = [f"coder{number}" for number in range(1, 9)]
ROLES = {"viewer": "viewer", "admin": "admin"} | dict.fromkeys(CODERS, "coder")
PEOPLE = ["owner", "stranger", "group", *ROLES]


class Team:
    """One database. team("coder1") opens a new session as that person, and team("superuser") as the server's."""

    coders = CODERS

    def __init__(self, databases, address):
        self.databases, self.name, self.opened = databases, name_in(address), []

    @staticmethod
    def login(person):
        """With a capital and a blank, so that every use of it must be quoted."""
        return f"Test {os.getpid()} {person}"

    def url(self, person):
        return self.databases.url(self.name, None if person == "superuser" else self.login(person))

    def __call__(self, person, project=None, check=True):
        self.opened.append(db := netdb.connect(self.url(person), check=check))
        if project:
            db.checkout(project)
        return db

    def close(self):
        for db in self.opened:
            db.close()
        self.databases.drop(self.name)


@pytest.fixture(scope="session")
def teams(databases):
    """Makes the team's databases: "empty" has only its roles, and "town" also the town and a project."""
    owner = Team.login("owner")

    def set_up():
        team = Team(databases, next(databases.names))
        databases.execute("CREATE DATABASE {} OWNER {}", team.name, owner)
        with pytest.raises(netdb.NetdbError, match="have a superuser run CREATE EXTENSION postgis"):
            netdb.init(team.url("owner"))
        with team("superuser", check=False) as superuser:
            superuser.rows("CREATE EXTENSION postgis")
        netdb.init(team.url("owner"))
        with team("owner") as db:
            for person, role in ROLES.items():
                netdb.set_role(db, team.login(person), role)
        return team.name

    def fill():
        team = make("empty")
        with team("owner") as db:
            town.load(db)
            netdb.add_project(db, "works", 2030)
        return team.name

    def make(kind):
        template = databases.template(("team", kind), {"empty": set_up, "town": fill}[kind])
        return Team(databases, databases.copy(template, owner))

    for person in PEOPLE:
        databases.add_login(Team.login(person))
    return make


@pytest.fixture
def team(teams):
    yield (made := teams("town"))
    made.close()


@pytest.fixture
def new_team(teams):
    yield (made := teams("empty"))
    made.close()
