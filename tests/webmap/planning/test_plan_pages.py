import docx
from playwright.sync_api import expect

from inventory.access import accounts
from inventory.access.accounts import Right
from tests.browsing import PASSWORD
from tests.plans import COUNTY, REGISTER, fill


def test_a_county_goes_from_its_register_to_a_saved_plan_and_a_briefing(file_store, serve, page):
    page.goto(serve(file_store))
    page.set_input_files("[name=files]", {"name": "台账.csv", "mimeType": "text/csv", "buffer": REGISTER.encode()})
    page.get_by_role("button", name="确认导入").click()
    expect(page.locator("h1")).to_have_text("导入完成", timeout=30_000)
    page.locator(".bar").get_by_role("link", name="优先顺序").click()
    page.get_by_role("link", name="年度计划").click()
    expect(page.locator("h1")).to_contain_text("应县")
    page.get_by_label("年度预算").fill("100")
    page.get_by_role("button", name="拟定计划").click()
    expect(page.locator(".shortfall")).to_contain_text("资金缺口 50 万元")
    page.get_by_role("button", name="保存计划").click()

    page.get_by_role("link", name="调整 乙遗址").click()
    page.get_by_label("安排意见").select_option("pinned")
    page.get_by_role("button", name="保存").click()
    expect(page.locator("[data-field=reason] .problem")).to_contain_text("请写明理由")
    page.faults[:] = [fault for fault in page.faults if "status of 422" not in fault]
    page.locator("[name=reason]").fill("紧邻小学")
    page.get_by_role("button", name="保存").click()
    expect(page.locator(".shortfall")).to_contain_text("甲遗址")

    page.locator(".heading").get_by_role("link", name="地图").click()
    expect(page.locator("#map path.funded")).to_have_count(2)
    expect(page.locator("#map path.unfunded")).to_have_count(1)
    page.locator(".bar").get_by_role("link", name="文物点").click()
    page.get_by_role("link", name="情况报告").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="生成情况报告").click()
    words = "".join(each.text for each in docx.Document(str(download.value.path())).paragraphs)
    assert "应县不可移动文物安全情况报告" in words
    assert "安排2处，共65万元" in words  # 50 + 15


def test_a_regional_account_has_only_its_own_plans(store, client_of):
    fill(store)
    clients = {}
    for name, region in (("chief", None), ("ours", COUNTY), ("theirs", "510181")):
        accounts.add(store, name, PASSWORD, Right.ADMIN, region)
        clients[name] = client_of(store)
        clients[name].post("/sign-in", data={"name": name, "password": PASSWORD})
    chief, ours, theirs = clients.values()
    assert ours.post("/plan?year=2030&budget=100").status_code == 200
    assert chief.post("/plan?year=2030&budget=777&region=140000").status_code == 200
    assert "甲遗址" in ours.get("/plan/rows/1").text
    assert len(ours.get(f"/map/layers/plan?plan={COUNTY}-2030").json["rows"]) == 3
    assert "甲遗址" in chief.get(f"/plan?year=2030&region={COUNTY}").text

    assert "777 万元" in chief.get("/plan?year=2030&region=140000").text
    assert "777 万元" not in ours.get("/plan?year=2030&region=140000").text
    assert ours.get("/plan/rows/6").status_code == 404
    assert ours.get("/map/layers/plan?plan=140000-2030").json["rows"] == []
    scope = f"year=2030&region={COUNTY}"
    for address in ("/plan/rows/1", f"/plan.xlsx?{scope}"):
        assert theirs.get(address).status_code == 404
    for address in ("/plan/rows/1", *(f"/plan/{deed}?{scope}" for deed in ("renew", "carry", "approve", "delete"))):
        assert theirs.post(address).status_code == 404
    for address in (f"/plan?{scope}", f"/plan?{scope}&budget=5", f"/?layers=plan:{COUNTY}-2030", "/history"):
        text = theirs.get(address).text
        assert "甲遗址" not in text
        assert "应县" not in text


def test_a_trial_leaves_the_saved_plan_and_a_mistake_keeps_what_was_typed(file_store, client_of):
    fill(file_store)
    client, address = client_of(file_store), f"/plan?region={COUNTY}&year=2030"
    client.post(f"{address}&budget=100")
    assert "资金缺口" not in client.get(f"{address}&budget=130").text.partition('class="tiles"')[2]
    assert "资金缺口 50 万元" in client.get(address).text
    refused = client.get(f"{address}&budget=100&aside_for=county&aside=101").text
    assert "超过了预算" in refused
    assert 'value="101"' in refused
    assert client.post(f"{address}&budget=130", data={"seen": "1"}).status_code == 409
