use docpath_core::config::Config;
use docpath_core::slug::SlugSettings;
use docpath_core::slug::{SlugContext, Slugifier, cut, format_text, is_iso_date, is_strict_segment, slugify};
use serde_json::Value;

fn settings(lines: &str) -> SlugSettings {
    Config::parse(&format!("[slugs]\n{lines}")).unwrap().slugs
}

#[track_caller]
fn check(lines: &str, locale: &str, cases: &[(&str, &str)]) {
    let settings = settings(lines);
    for (text, slug) in cases {
        assert_eq!(settings.slugify(text, &SlugContext::new(locale, None)), *slug, "of {text:?}");
    }
}

#[test]
fn markup_is_stripped() {
    check(
        "",
        "en",
        &[
            ("<ul><li>Red</li><li>Green</li></ul>", "red-green"),
            ("H<sub>2</sub>O<BR/>facts", "h2o-facts"),
            ("Big<B>ger</B>", "bigger"),
            ("<img alt='1 > 0' src=x>Logo", "logo"),
            ("Plan<!-- <b>old</b> --> B", "plan-b"),
            ("Fish&#x20;&amp;&#32;chips &Ouml;l", "fish-chips-ol"),
            ("<video>", "video"),
            ("<h2>…<h5>", "h2-h5"),
            ("<p>🌧</p>", ""),
        ],
    );
}

#[test]
fn what_only_looks_like_markup_stays() {
    check(
        "",
        "en",
        &[
            ("HashMap<K, V> or Rc<Object>", "hashmap-k-v-or-rc-object"),
            ("if x<a or y>b", "if-x-a-or-y-b"),
            ("The &lt;nav&gt; element", "the-nav-element"),
            ("<b unfinished", "b-unfinished"),
            ("<!-- unfinished", "unfinished"),
            ("cut&notch", "cut-notch"),
        ],
    );
}

#[test]
fn latin_letters_fold_by_the_custom_of_the_locale() {
    check("", "en", &[("Þórshöfn Høj", "thorshofn-hoj"), ("Şəki GROẞ", "seki-gross")]);
    check("", "DE-ch", &[("Zürich, Öl, Zu\u{308}ge, Citroën", "zuerich-oel-zuege-citroen")]);
    check("", "da", &[("Blå Ø", "blaa-oe")]);
    check("", "sr-Latn", &[("Đurđevak", "djurdjevak")]);
    check("", "ca", &[("Col·legi d'art", "collegi-d-art")]);
}

#[test]
fn apostrophes_vanish_unless_the_language_elides() {
    check("", "en", &[("It´s Hawaiʻi's 'best'", "its-hawaiis-best")]);
    check("", "uk", &[("Памʼять", "память")]);
    check("", "it", &[("Dell’arte, un'idea", "dell-arte-un-idea")]);
}

#[test]
fn other_scripts_keep_their_spelling() {
    check(
        "",
        "en",
        &[
            ("ΚΑΛΟΣ ΚΑΙΡΟΣ", "καλος-καιρος"),
            ("Ёжик, Київ", "ёжик-київ"),
            ("ຄຳ ทำงาน", "ຄຳ-ทำงาน"),
            ("தமிழ் ௨", "தமிழ்-௨"),
            ("ﾊﾟﾝ ②", "パン-2"),
            ("مـــرحبا", "مرحبا"),
        ],
    );
}

#[test]
fn only_joiners_that_spell_survive() {
    check(
        "",
        "en",
        &[
            ("\u{feff}Schiff\u{200c}fahrt\u{202e}\u{3164}", "schifffahrt"),
            ("ไป\u{200b}มา", "ไป-มา"),
            ("می\u{200c}روم", "می-روم"),
            ("👩\u{200d}🚀 葛\u{e0100}", "葛"),
            ("क्\u{200d}ष क्\u{200c}ष", "क्\u{200d}ष-क्\u{200c}ष"),
            ("র\u{200d}্যাব", "র\u{200d}্যাব"),
            ("\u{200d}क\u{200d}म्\u{200c}", "कम्"),
        ],
    );
}

#[test]
fn a_leading_date_time_becomes_its_date() {
    check(
        "",
        "en",
        &[
            ("2028-02-29T00:10:00.250+1300 Leap day", "2028-02-29-leap-day"),
            (" 2028-02-29 23:59", "2028-02-29"),
            ("2027-02-29T10:00", "2027-02-29t10-00"),
            ("2028-02-29 10:30am", "2028-02-29-10-30am"),
        ],
    );
    assert_eq!(format_text("2028-02-29T10:00", "en"), "2028-02-29t10-00");
}

#[test]
fn iso_dates_are_whole_and_real() {
    for date in ["2028-02-29", "2028-02-29T10:00", "2016-12-31 23:59:60Z"] {
        assert!(is_iso_date(date), "{date}");
    }
    for other in ["", "10:00", "2027-02-29", "2028-2-9", "2028-02-29 x", "2028-02-29T24:00"] {
        assert!(!is_iso_date(other), "{other}");
    }
}

#[test]
fn ascii_transliterates_and_spells_symbols() {
    check(
        "style = 'ascii'",
        "en",
        &[
            ("R&amp;D at 50%", "r-and-d-at-50-percent"),
            ("Большой театр", "bolshoi-teatr"),
            ("北京 🚲", "bei-jing"),
        ],
    );
}

#[test]
fn ascii_follows_the_romanization_of_the_locale() {
    for (locale, text, slug) in [
        ("uk", "Київ, Запоріжжя і Знам’янка", "kyiv-zaporizhzhia-i-znamianka"),
        ("UK-ua", "ЯЛТА", "yalta"),
        ("bg", "България: Търговище", "balgaria-targovishte"),
        ("ru", "Ёлки и Щёлково", "elki-i-shchelkovo"),
        ("be", "Сям'я ў Гомелі, 'Ельск'", "siamja-u-homieli-jelsk"),
        ("sr-Cyrl", "Ђорђе Чачак Џеп", "djordje-cacak-dzep"),
        ("sr-Latn", "Đorđe Čačak Džep", "djordje-cacak-dzep"),
        ("mk", "Ѓорче Петров, Охрид", "gjorche-petrov-ohrid"),
        ("kk", "Қазақстан Жезқазған", "qazaqstan-jezqazgan"),
        ("mn", "Өвөрхангай", "ovorkhangai"),
        ("uz", "Ўзбекистон Бухоро", "ozbekiston-buxoro"),
        ("el", "ΑΘΗΝΑ, Ηράκλειο & Χανιά", "athina-irakleio-and-chania"),
        ("hy", "Ինչո՞ւ Երևան", "inchu-yerevan"),
        ("ka", "ქუთაისი", "kutaisi"),
        ("ko", "대한민국 독립문", "daehanminguk-dongnimmun"),
        ("ja", "ﾆｭｰｽ と ラーメン", "nyusu-to-ramen"),
    ] {
        check("style = 'ascii'", locale, &[(text, slug)]);
    }
}

#[test]
fn ascii_reads_han_as_chinese_only_outside_japanese_and_korean() {
    check("style = 'ascii'", "ja", &[("東京タワー 2030年", "tawa-2030"), ("人々", "")]);
    check("style = 'ascii'", "ko", &[("韓國 여행", "yeohaeng")]);
    check("style = 'ascii'", "zh", &[("北京", "bei-jing")]);
    check("style = 'ascii'\nreplace = { '東京' = 'tokyo' }", "ja", &[("東京タワー", "tokyo-tawa")]);
}

#[test]
fn a_romanization_touches_only_its_own_script_and_style() {
    check("style = 'ascii'", "en", &[("Київ", "kiyiv")]);
    check("style = 'ascii'", "el", &[("Café Москва 서울", "cafe-moskva-seoul")]);
    check("", "uk", &[("Київ", "київ")]);
    check("", "ja", &[("東京タワー", "東京タワー")]);
}

#[test]
fn strict_separates_at_all_but_latin_letters_and_digits() {
    check("style = 'strict'", "en", &[("Señor's café", "senor-s-cafe"), ("a日b<i>", "a-b-i")]);
    for segment in ["a", "1a", "a-b-c", &"x".repeat(64)] {
        assert!(is_strict_segment(segment), "{segment}");
    }
    for segment in ["", "-x", "x-", "x--y", "X", "x y", "é", &"x".repeat(65)] {
        assert!(!is_strict_segment(segment), "{segment}");
    }
}

#[test]
fn filename_keeps_the_extension_when_it_cuts() {
    check(
        "style = 'filename'\nmax_length = 14",
        "en",
        &[
            ("Summer photo from Rome.JPEG ", "summer.jpeg"),
            ("Release 2.10", "release-2-10"),
            (".env", "env"),
            ("Dr. Who", "dr-who"),
            ("a.thirteenchars", "a"),
        ],
    );
}

#[test]
fn replacements_take_the_longest_key_in_one_pass() {
    let rules = "replace = { C = 'see', 'C#' = 'csharp', s = 'z', 'å' = 'aa' }";
    check(rules, "en", &[("C# vs C", "csharp-vz-see"), ("pa\u{30a}", "paa")]);
}

#[test]
fn a_closure_is_a_slugifier() {
    let tagged = |text: &str, context: &SlugContext<'_>| format!("{}-{text}", context.locale);
    let slugifier: &dyn Slugifier = &tagged;
    assert_eq!(slugifier.slugify("x", &SlugContext::new("fr", None)), "fr-x");
}

#[test]
fn cutting_respects_words_and_graphemes() {
    assert_eq!(cut("fits-", 5), "fits-");
    assert_eq!(cut("one-two-three", 7), "one-two");
    assert_eq!(cut("one-two-three", 8), "one-two");
    assert_eq!(cut("One - Two", 7), "One");
    assert_eq!(cut("unbroken", 3), "unb");
    assert_eq!(cut("ที่ที่", 5), "ที่");
    assert_eq!(cut("ที่", 2), "");
    assert_eq!(cut("word", 0), "");
}

/// Quadratic work on any of these would not end.
#[test]
fn huge_inputs_finish() {
    assert_eq!(slugify(&"<".repeat(400_000), "en"), "");
    assert_eq!(slugify(&"<!--".repeat(100_000), "en"), "");
    assert_eq!(slugify(&"&#".repeat(200_000), "en"), "");
    for unfinished in ["<a ", "<a \"", "<a '\"", "<a x='<a x=\""] {
        assert!(slugify(&unfinished.repeat(100_000), "en").starts_with("a-"));
    }
    let marks = "\u{301}\u{316}".repeat(50_000);
    assert_eq!(slugify(&format!("e{marks} z"), "en"), "e-z");
    assert_eq!(slugify(&format!("да ж{marks}"), "en"), "да");
}

#[test]
fn the_cases_in_the_shared_folder_hold() {
    let Some(folder) = std::env::var_os("DOCPATH_SHARED") else {
        return;
    };
    let file = std::fs::read(std::path::Path::new(&folder).join("cases/slugs.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&file).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let text = |key: &str| case[key].as_str().unwrap();
        let style = format!("style = {}", case["style"]);
        check(&style, text("locale"), &[(text("input"), text("slug"))]);
    }
}
