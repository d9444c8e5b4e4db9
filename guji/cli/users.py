"""The commands on accounts."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from grading.text import Text
from guji.cli.app import Format, FormatOption, app, argument, command, option
from guji.cli.session import session

group = typer.Typer(
    help=session("Manage the web application's accounts.", "管理网页应用的账户。"), no_args_is_help=True
)
app.add_typer(group, name="user")


class Role(StrEnum):
    WARDEN = "warden"
    VIEWER = "viewer"
    SURVEYOR = "surveyor"
    ADMIN = "admin"


Name = Annotated[str, argument("The user name.", "用户名。")]
RoleOption = Annotated[Role, option("What the account may do.", "角色：文保员、查阅员、勘查员或管理员。")]
Region = Annotated[str | None, option("Limit it to this region, by code or name.", "限定辖区，填代码或名称。")]
_SAVED = Text("The account {name} is saved.", "账户“{name}”已保存。")


@command("add", "Make an account. The password is asked for, or piped in.", "新建账户。密码按提示或由管道输入。", group)
def add(name: Name, role: RoleOption = Role.VIEWER, region: Region = None) -> None:
    from inventory.access import accounts

    password = _password()
    with session.store(create=True) as store:
        accounts.add(store, name, password, accounts.Right(role.value), region)
    session.say(_SAVED.format(name=name))


@command("list", "List the accounts.", "列出账户。", group)
def list_(format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.access import accounts
    from inventory.model.regions import gazetteer

    with session.reading() as db:
        rows = [
            {
                "name": each.name,
                "role": each.role.label if format is Format.TABLE else each.role,
                "region": each.region,
                "region_name": gazetteer(db).full_name(each.region) or Text("everywhere", "全部"),
                "token": each.has_token,
                "sites": list(each.sites),
            }
            for each in accounts.accounts(db)
        ]
    labels = {"name": Text("User", "用户名"), "role": Text("Role", "角色"), "token": Text("API token", "接口令牌")}
    empty = Text("There are no accounts.", "尚无账户。")
    print_rows(rows, format, ("name", "role", "region_name", "token"), labels=labels, empty=empty)


@command("set", "Change an account's role or region.", "修改账户的角色或辖区。", group)
def set_(
    name: Name,
    role: Annotated[Role | None, option("What the account may do.", "角色。")] = None,
    region: Region = None,
    everywhere: Annotated[bool, option("Lift its limit to a region.", "取消辖区限制。", "--everywhere")] = False,
) -> None:
    from inventory.access import accounts

    with session.store() as store:
        with store.read() as db:
            old = accounts.named(db, name) or accounts.Account(name, accounts.Right.VIEWER)
        accounts.set_rights(store, name, accounts.Right(role or old.role), None if everywhere else region or old.region)
    session.say(_SAVED.format(name=name))


@command(
    "assign", "Give a warden sites, and list all that they have.", "给文保员分配文物点，并列出其负责的全部。", group
)
def assign(
    name: Name,
    sites: Annotated[list[str] | None, argument("The sites' codes.", "文物点编号。")] = None,
    from_register: Annotated[
        bool, option("Also those whose register names this warden.", "连同台账中登记为该文保员的。", "--from-register")
    ] = False,
    remove: Annotated[bool, option("Take them away instead.", "改为收回。", "--remove")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.access import wardens

    with session.store() as store:
        with store.read() as db:
            codes = [*(sites or ()), *(wardens.in_register(db, wardens.warden(db, name)) if from_register else ())]
        theirs = wardens.assign(store, name, remove=codes) if remove else wardens.assign(store, name, codes)
        with store.read() as db:
            found = queries.sites(db, queries.Selection(codes=theirs)) if theirs else ()
            rows = [{"code": site["code"], "name": site["name"]} for site in found]
    print_rows(rows, format, ("code", "name"), empty=Text("This warden has no site.", "该文保员没有负责的文物点。"))


@command("password", "Set a new password, which ends the account's sessions.", "重设密码，并结束该账户的登录。", group)
def password(name: Name) -> None:
    from inventory.access import accounts

    with session.store() as store:
        accounts.set_password(store, name, _password())
    session.say(_SAVED.format(name=name))


@command("token", "Print a new API token, in place of the old one.", "生成新的接口令牌，旧令牌随即作废。", group)
def token(name: Name, revoke: Annotated[bool, option("Only end the old one.", "只作废。", "--revoke")] = False) -> None:
    from inventory.access import accounts

    with session.store() as store:
        if revoke:
            accounts.revoke_token(store, name)
        else:
            print(accounts.new_token(store, name))


@command("remove", "Remove an account. Its changes stay in the history.", "删除账户，其变更记录仍保留。", group)
def remove(name: Name) -> None:
    from inventory.access import accounts

    with session.store() as store:
        accounts.remove(store, name)
    session.say(Text("The account {name} is removed.", "账户“{name}”已删除。").format(name=name))


def _password() -> str:
    """Never an option, which other users of the machine could read."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    again = session("Again", "再输入一次")
    return str(typer.prompt(session("Password", "密码"), hide_input=True, confirmation_prompt=again, err=True))
