"""The commands that start the web application."""

from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Annotated

from grading.text import Text
from guji.cli.app import command, option
from guji.cli.session import session

if TYPE_CHECKING:
    from inventory.store import Store

DEMO_CATALOGUE = "guji-demo.gpkg"

Port = Annotated[int, option("0 takes any that is free.", "端口；0 表示任选空闲端口。", min=0, max=65535)]


@command(
    "demo", "Load the invented sample, print its priorities and serve it.", "载入虚构的示例，列出优先顺序并启动网页。"
)
def demo(
    no_serve: Annotated[bool, option("Only load it and print.", "只载入和列出。", "--no-serve")] = False,
    port: Port = 8000,
) -> None:
    from sqlalchemy import select

    from grading.errors import GujiError
    from guji.cli.lists import priorities, risks
    from inventory.change_set.history import change_sets
    from inventory.model import schema
    from inventory.sample import AUTHOR, load_sample

    session.named = session.named or str(Path(DEMO_CATALOGUE).resolve())
    with session.store(create=True) as store:
        with store.read() as db:
            is_demo = any(each["author"] == AUTHOR for each in change_sets(db))
            if not is_demo and db.scalar(select(schema.sites.c.id).limit(1)):
                cause = Text(
                    "{name} holds other sites, and invented ones must not mix with them. Give the demo another --db.",
                    "{name} 已有其他文物点，不能混入虚构数据。请用 --db 为示例另选名录。",
                )
                raise GujiError(cause.format(name=store.name))
        if not is_demo:
            load_sample(store)
        risks(limit=12)
        priorities(limit=8)
        loaded = Text(
            "The sample is in {name}. Name it with --db in any command.", "示例名录为 {name}，可用 --db 指定。"
        )
        session.say(loaded.format(name=store.name))
        if not no_serve:
            _serve(store, "127.0.0.1", port)


@command("serve", "Serve the web application.", "启动网页应用。")
def serve(
    host: Annotated[str, option("0.0.0.0 serves the network too.", "监听地址；0.0.0.0 向局域网开放。")] = "127.0.0.1",
    port: Port = 8000,
    proxy: Annotated[
        str | None, option("The address of an HTTPS proxy in front.", "前置 HTTPS 代理的地址。", metavar="ADDRESS")
    ] = None,
    browse: Annotated[
        bool, option("Open the browser, on any port if this is taken.", "打开浏览器；端口被占用时自动另选。", "--open")
    ] = False,
) -> None:
    with session.store(create=True) as store:
        _serve(store, host, port, proxy, browse=browse)


def _serve(store: "Store", host: str, port: int, proxy: str | None = None, *, browse: bool = False) -> None:
    import webbrowser

    from webmap.server import create_server, is_free

    server = create_server(store, host, 0 if browse and not is_free(host, port) else port, proxy=proxy)
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    session.say(Text("Serving on {at} (Ctrl+C stops it)", "已启动：{at}（按 Ctrl+C 停止）").format(at=address))
    if browse:
        Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()
