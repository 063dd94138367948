package cli

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestExportedGoNamesAreKept(t *testing.T) {
	root, offered := filepath.Join("..", ".."), promises{}
	err := filepath.WalkDir(root, func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && name != root && (slices.Contains([]string{"internal", "results", "vendor"}, d.Name()) || d.Name()[0] == '.'):
			return filepath.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err == nil && file.Name.Name != "main" {
			exports{t, file, offered}.list()
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	keeps(t, "go.txt", offered)
}

// exports lists what one file of a public package exports, a line for each name.
type exports struct {
	t       *testing.T
	file    *ast.File
	offered promises
}

func (e exports) add(name, what string) { e.offered[e.file.Name.Name+"."+name+" "+what] = nil }

func (e exports) list() {
	for _, decl := range e.file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			e.function(decl)
		case *ast.GenDecl:
			var valued *ast.ValueSpec
			for i, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					e.namedType(spec)
				case *ast.ValueSpec:
					if spec.Values != nil || spec.Type != nil {
						valued = spec
					}
					e.values(decl.Tok, spec.Names, valued, i)
				}
			}
		}
	}
}

func (e exports) function(f *ast.FuncDecl) {
	name := f.Name.Name
	if f.Recv != nil {
		receiver := types.ExprString(f.Recv.List[0].Type)
		if !ast.IsExported(strings.TrimPrefix(receiver, "*")) {
			return
		}
		name = "(" + receiver + ")." + name
	}
	if f.Name.IsExported() {
		e.add(name, e.typeParameters(f.Type.TypeParams)+e.spell(f.Type))
	}
}

func (e exports) values(kind token.Token, names []*ast.Ident, valued *ast.ValueSpec, place int) {
	for i, name := range names {
		if !name.IsExported() {
			continue
		}
		what := kind.String()
		if valued.Type != nil {
			what += " " + e.spell(valued.Type)
		}
		if kind == token.CONST {
			what += " = " + strings.ReplaceAll(e.spell(valued.Values[i]), "iota", fmt.Sprint(place))
		}
		e.add(name.Name, what)
	}
}

// namedType gives an interface one line, so that a new method counts as a change. It would
// break the types that users have written for it.
func (e exports) namedType(spec *ast.TypeSpec) {
	name := spec.Name.Name + e.typeParameters(spec.TypeParams)
	if !spec.Name.IsExported() {
		return
	}
	if i, ok := spec.Type.(*ast.InterfaceType); ok && slices.ContainsFunc(i.Methods.List, isHidden) {
		e.add(name, "sealed interface")
		e.members(name, i.Methods)
	} else if s, ok := spec.Type.(*ast.StructType); ok {
		if !slices.ContainsFunc(s.Fields.List, isHidden) {
			e.t.Errorf("%s could never gain a field, since users may write it without keys: give it a field _", name)
		}
		e.add(name, "struct")
		e.members(name, s.Fields)
	} else {
		e.add(name, e.spell(spec.Type))
	}
}

func isHidden(f *ast.Field) bool { return len(f.Names) > 0 && !f.Names[0].IsExported() }

func (e exports) members(owner string, fields *ast.FieldList) {
	for _, f := range fields.List {
		if len(f.Names) == 0 {
			e.t.Errorf("%s embeds %s, all of whose methods would be promised", owner, types.ExprString(f.Type))
		}
		for _, name := range f.Names {
			if name.IsExported() {
				e.add(owner+"."+name.Name, e.spell(f.Type))
			}
		}
	}
}

func (e exports) typeParameters(list *ast.FieldList) string {
	if list == nil {
		return ""
	}
	var parts []string
	for _, f := range list.List {
		for _, name := range f.Names {
			parts = append(parts, name.Name+" "+e.spell(f.Type))
		}
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// spell writes a type without the names of parameters, which are free to change. It fails
// the test if a type that is not public shows through.
func (e exports) spell(expr ast.Expr) string {
	ast.Inspect(expr, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncType:
			dropNames(n.Params)
			dropNames(n.Results)
		case *ast.SelectorExpr:
			if e.isInternal(types.ExprString(n.X)) {
				e.t.Errorf("the internal %s shows in the API, so it and all its methods would be promised", types.ExprString(n))
			}
		}
		return true
	})
	return types.ExprString(expr)
}

func (e exports) isInternal(qualifier string) bool {
	return slices.ContainsFunc(e.file.Imports, func(spec *ast.ImportSpec) bool {
		imported := strings.Trim(spec.Path.Value, `"`)
		return strings.Contains(imported, "/internal/") && (path.Base(imported) == qualifier || spec.Name != nil && spec.Name.Name == qualifier)
	})
}

func dropNames(list *ast.FieldList) {
	if list == nil {
		return
	}
	var bare []*ast.Field
	for _, f := range list.List {
		bare = append(bare, slices.Repeat([]*ast.Field{{Type: f.Type}}, max(len(f.Names), 1))...)
	}
	list.List = bare
}
