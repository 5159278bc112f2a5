//! Gives a function back the optional parameters that a compiler has turned into reads of `arguments`.

use swc_ecma_ast::{self as ast, BinaryOp, Expr, Pat, Stmt};

/// `var size = arguments.length > 1 && arguments[1] !== undefined ? arguments[1] : 8` becomes `size = 8` again.
pub fn restore_parameters(parameters: &mut Vec<Pat>, statements: &mut Vec<Stmt>) {
    let mut at = 0;
    while let Some(statement) = statements.get(at) {
        let declarator = match statement {
            Stmt::Decl(ast::Decl::Var(declaration)) if let [only] = &declaration.decls[..] => Some(only),
            Stmt::Decl(ast::Decl::Var(_)) => None,
            Stmt::Expr(it) if it.expr.is_lit() => None,
            _ => return,
        };
        match declarator.and_then(|it| parameter(it, parameters.len())) {
            Some(parameter) => {
                parameters.push(parameter);
                statements.remove(at);
            }
            None => at += 1,
        }
    }
}

fn parameter(declarator: &ast::VarDeclarator, position: usize) -> Option<Pat> {
    let choice = declarator.init.as_ref()?.as_cond()?;
    let is_position = |it: &Expr| matches!(it, Expr::Lit(ast::Lit::Num(number)) if number.value == position as f64);
    let of_arguments =
        |it: &Expr| it.as_member().filter(|it| it.obj.is_ident_ref_to("arguments")).map(|it| it.prop.clone());
    let test = choice.test.as_bin()?;
    let count = if test.op == BinaryOp::LogicalAnd { test.left.as_bin()? } else { test };
    let counts =
        count.op == BinaryOp::Gt && of_arguments(&count.left)?.is_ident_with("length") && is_position(&count.right);
    let takes_it = is_position(&of_arguments(&choice.cons)?.as_computed()?.expr);
    let is_undefined =
        |it: &Expr| it.is_ident_ref_to("undefined") || it.as_unary().is_some_and(|it| it.op == ast::UnaryOp::Void);
    let name = declarator.name.clone();
    match test.right.as_bin() {
        _ if !(counts && takes_it) => None,
        Some(given) if given.op == BinaryOp::NotEqEq && (is_undefined(&given.left) || is_undefined(&given.right)) => {
            Some(ast::AssignPat { span: declarator.span, left: name.into(), right: choice.alt.clone() }.into())
        }
        _ => (test.op == BinaryOp::Gt && is_undefined(&choice.alt)).then_some(name),
    }
}
