from playwright.sync_api import expect

from tests.browser.actions import follow, press, send


def test_a_study_is_downloaded_uploaded_undone_renamed_deleted_and_restored(page, tmp_path):
    told, main = page.locator("#told"), page.locator("main")
    page.goto("/data?study=example&tab=studies")
    with page.expect_download() as started:
        follow(page, "Download this study")
    started.value.save_as(file := tmp_path / started.value.suggested_filename)
    (tmp_path / "cut.ghat").write_bytes(file.read_bytes()[:-50])
    send(page, "Choose a study’s file", tmp_path / "cut.ghat")
    expect(page.get_by_role("alert")).to_contain_text("cut.ghat: This is not a study's archive")
    send(page, "Choose a study’s file", file)
    expect(main).to_contain_text('There is already a study "example".')
    page.get_by_label("Name of the study").fill("Reçue")
    press(page, "Add this study")
    expect(main).to_contain_text("The study “Reçue”")

    follow(page, "History")
    changes = page.locator("#block-history tbody tr")
    expect(changes.last).to_contain_text("cases.csv")
    count = changes.count()
    page.get_by_role("button", name="Undo").dblclick()
    expect(told).to_contain_text("Undone: Settings changed")
    expect(changes).to_have_count(count - 1)
    press(page, "Bring back")
    expect(changes).to_have_count(count)

    follow(page, "Studies")
    page.get_by_label("New name").fill("Kwilu")
    press(page, "Rename this study")
    expect(main).to_contain_text("The study “Kwilu”")
    press(page, "Delete this study")
    expect(main).to_contain_text("The study “example”")
    press(page, "Restore")
    expect(told).to_have_text('Restored the study "Kwilu".')
    expect(main).to_contain_text("The study “Kwilu”")
