//! What the release has in `connectolab::script`.

use super::*;

calls! {
    Completer::complete => (this: &Completer, code: &str) -> Completions;
    Completions::of => (code: &str, start: usize, candidates: impl IntoIterator<Item = (String, String)>) ->
        Completions;
    Completions::of_path => (code: &str, start: usize) -> Completions;
    Diagnostic::error => (this: &Diagnostic) -> &Error;
    Diagnostic::place => (this: &Diagnostic) -> Option<(&Source, Range<usize>)>;
    Diagnostic::line_and_column => (this: &Diagnostic) -> Option<(usize, usize)>;
    <U as FromScript>::type_name => [U: FromScript] () -> String;
    <U as FromScript>::fit => [U: FromScript] (value: &Dynamic) -> impl Sized;
    Help::to_text => (this: &Help, width: usize, paint: impl Fn(&Block, &str) -> String) -> String;
    Help::to_html => (this: &Help) -> String;
    <U as IntoScript>::type_name => [U: IntoScript] () -> String;
    <U as IntoScript>::into_script => [U: IntoScript] (this: U) -> Result<Dynamic>;
    Session::completer => (this: &Session) -> Completer;
    Session::help => (this: &Session, name: &str) -> Result<Help>;
    Session::search => (this: &Session, words: &str) -> Help;
    Session::new => () -> Session;
    Session::with_progress => (progress: Progress) -> Session;
    Session::progress => (this: &Session) -> &Progress;
    Session::on_output => (this: &mut Session, sink: impl Fn(Output<'_>) + Send + Sync + 'static);
    Session::set_arg => (this: &mut Session, key: &str, value: &str);
    Session::unread_args => (this: &Session) -> Vec<String>;
    Session::eval => (this: &mut Session, code: &str) -> Result<Value, Diagnostic>;
    Session::eval_file => (this: &mut Session, path: impl AsRef<Path>) -> Result<Value, Diagnostic>;
    Session::eval_source => (this: &mut Session, source: &Source) -> Result<Value, Diagnostic>;
    Session::enter => (this: &mut Session, source: &Source) -> Result<Option<Value>, Diagnostic>;
    Session::answers => (this: &Session) -> usize;
    Session::parses => (this: &Session, code: &str) -> bool;
    Session::with_semicolons => (this: &Session, code: &str) -> String;
    Session::model => (this: &mut Session, expression: &str) -> Result<AnyModel, Diagnostic>;
    Session::get => [T: FromScript] (this: &Session, name: &str) -> Result<T>;
    Session::set => (this: &mut Session, name: &str, value: impl IntoScript) -> Result<()>;
    Session::variables => (this: &Session) -> BTreeMap<String, Value>;
    Source::new => (name: &str, text: &str) -> Source;
    Source::read => (path: impl AsRef<Path>) -> Result<Source>;
    Value::new => (value: impl IntoScript) -> Result<Value>;
    Value::get => [T: FromScript] (this: &Value) -> Result<T>;
    Value::type_name => (this: &Value) -> &'static str;
    Value::is_nothing => (this: &Value) -> bool;
    Value::html => (this: &Value) -> Option<String>;
    Value::svg => (this: &Value) -> Option<String>;
    Value::save => (this: &Value, path: impl AsRef<Path>) -> Result<()>;
    Value::summary => (this: &Value) -> String;
    Value::evcxr_display => (this: &Value);
    script::examples => () -> Vec<Example>;
    script::reference => () -> String;
    script::syntax::is_unfinished => (code: &str) -> bool;
    script::syntax::open_brackets => (code: &str) -> Vec<usize>;
    script::syntax::scan => (code: &str) -> Vec<(Lexeme, Range<usize>)>;
    script::syntax::topics_at => (code: &str, cursor: usize) -> Vec<&str>;
    script::transcript => (inputs: &[(String, bool)]) -> String;
}

closed_structs! {
    Completions { start: usize, candidates: BTreeMap<String, String> }
    Example { signature: String, code: String, is_portable: bool }
    Help { 0: Vec<Block> }
    Source { name: Arc<str>, text: Arc<str> }
}

closed_enums! {
    Block { Heading { 0: String }, Signatures { 0: Vec<String> }, Text { 0: String }, List { 0: Vec<(String,
        String)> }, Example { 0: String } }
    Output { Print { 0: &str }, Show { 0: &Value } }
    Lexeme { Space, Comment, Text, Unfinished, Number, Keyword, Function, Name, Symbol }
}

implements! {
    Block => [Plain + Eq + PartialEq];
    Completer => [Clone + Send + Sync];
    Completions => [Plain + Default + Eq + PartialEq];
    Diagnostic => [Plain + Display + From<Error> + std::error::Error];
    Error => [From<Diagnostic>];
    Example => [Plain];
    Help => [Plain + Default + Display + Eq + PartialEq];
    Output<'static> => [Plain + Copy];
    Session => [Debug + Default + Send + Sync];
    Source => [Plain + Eq + PartialEq];
    Value => [Plain + Default + Display + FromScript + IntoScript];
    Lexeme => [Plain + Copy + Eq + PartialEq];
}

impl<T> IntoScript for Theirs<T> {
    fn type_name() -> String {
        any()
    }
    fn into_script(self) -> Result<Dynamic> {
        any()
    }
}
