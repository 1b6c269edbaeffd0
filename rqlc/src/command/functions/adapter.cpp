// The symbol table and the record table that RQL gives to stateful functors.
//
// A functor was compiled against Soufflé 2.5's abstract classes, and calls through their tables of
// virtual functions. So these classes must have the same virtual functions, in the same order.
// WORD_BITS is 32 or 64. RQL makes one call at a time, so nothing here is locked.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace {

using Word = std::conditional_t<WORD_BITS == 64, std::int64_t, std::int32_t>;
using Encode = std::int64_t (*)(const void* values, const char* text, std::size_t length, bool adds);
using Decode = const char* (*)(const void* values, std::uint64_t word, std::size_t* length);

[[noreturn]] void refuse(const char* what, Word number) {
    std::fprintf(stderr, "error: a functor asked for %s %lld, and there is none\n", what,
                 static_cast<long long>(number));
    std::_Exit(1);
}

}  // namespace

// These have external linkage, so that no unused virtual function is optimised away.
namespace rql {

class Symbols;

// A position among the symbols.
class Cursor {
public:
    using Entry = std::pair<const std::string, const std::size_t>;

    Cursor(const Symbols& table, std::size_t position) : table(table), position(position) {}
    virtual ~Cursor() = default;
    virtual const Entry& entry() const;
    virtual bool is_at(const Cursor& other) { return position == other.position; }
    virtual Cursor& advance() { ++position; return *this; }
    virtual std::unique_ptr<Cursor> clone() const { return std::make_unique<Cursor>(*this); }

private:
    const Symbols& table;
    std::size_t position;
};

struct Iterator {
    std::unique_ptr<Cursor> cursor;
};

// A view of RQL's strings. It copies those that are asked for, since callers keep references.
class Symbols {
public:
    Symbols(Encode encode, Decode decode) : encode(encode), decode(decode) {}
    virtual ~Symbols() = default;
    virtual Iterator first() const { return {std::make_unique<Cursor>(*this, 0)}; }
    virtual Iterator last() const {
        for (std::size_t length; decode(values, count, &length) != nullptr;) ++count;
        return {std::make_unique<Cursor>(*this, count)};
    }
    virtual bool has(const std::string& text) const { return find(text, false) >= 0; }
    virtual Word number_of(const std::string& text) { return find(text, true); }
    virtual const std::string& text_of(Word number) const { return entry(number).first; }
    virtual Word unlocked_number_of(const std::string& text) { return find(text, true); }
    virtual const std::string& unlocked_text_of(Word number) const { return entry(number).first; }
    virtual std::pair<Word, bool> insert(const std::string& text) {
        const bool is_new = !has(text);
        return {find(text, true), is_new};
    }

    const Cursor::Entry& entry(Word number) const {
        auto copy = copies.find(number);
        if (copy == copies.end()) {
            std::size_t length = 0;
            const char* text = decode(values, number, &length);
            if (text == nullptr) refuse("symbol", number);
            copy = copies.emplace(number, Cursor::Entry(std::string(text, length), number)).first;
        }
        return copy->second;
    }

    const void* values = nullptr;

private:
    Word find(const std::string& text, bool adds) const {
        return static_cast<Word>(encode(values, text.data(), text.size(), adds));
    }

    Encode encode;
    Decode decode;
    mutable std::unordered_map<Word, Cursor::Entry> copies;
    mutable std::size_t count = 0;
};

const Cursor::Entry& Cursor::entry() const { return table.entry(static_cast<Word>(position)); }

// Hash-consed tuples, numbered from one, since zero is nil.
class Records {
public:
    using Visitor = std::function<void(const Word*, std::size_t, Word)>;

    virtual ~Records() = default;
    virtual void set_threads(std::size_t) {}
    virtual Word add(const Word* fields, std::size_t arity) {
        const auto known = numbers.find(bytes(fields, arity));
        if (known != numbers.end()) return known->second;
        const auto& tuple = tuples.emplace_back(fields, fields + arity);
        return numbers[bytes(tuple.data(), arity)] = static_cast<Word>(tuples.size());
    }
    virtual Word add_list(const std::initializer_list<Word>& fields) {
        return add(fields.begin(), fields.size());
    }
    virtual const Word* fields_of(Word number, std::size_t arity) const {
        if (!has(number, arity)) refuse("record", number);
        return tuples[number - 1].data();
    }
    virtual void visit_all(const Visitor& visit) const {
        for (std::size_t at = 0; at < tuples.size(); ++at) {
            visit(tuples[at].data(), tuples[at].size(), static_cast<Word>(at + 1));
        }
    }

    bool has(Word number, std::size_t arity) const {
        return number > 0 && static_cast<std::size_t>(number) <= tuples.size() &&
               tuples[number - 1].size() == arity;
    }

private:
    static std::string_view bytes(const Word* fields, std::size_t arity) {
        return {reinterpret_cast<const char*>(fields), arity * sizeof(Word)};
    }

    std::deque<std::vector<Word>> tuples;
    std::unordered_map<std::string_view, Word> numbers;
};

}  // namespace rql

// What RQL's runtime calls.
extern "C" {

rql::Symbols* rql_symbols(Encode encode, Decode decode) { return new rql::Symbols(encode, decode); }

rql::Records* rql_records() { return new rql::Records; }

void rql_attach(rql::Symbols* symbols, const void* values) { symbols->values = values; }

std::uint64_t rql_pack(rql::Records* records, const std::uint64_t* fields, std::size_t arity) {
    const std::vector<Word> narrowed(fields, fields + arity);
    return records->add(narrowed.data(), arity);
}

std::uint64_t rql_unpack(const rql::Records* records, Word number, std::uint64_t* fields,
                         std::size_t arity) {
    if (!records->has(number, arity)) return 0;
    const Word* held = records->fields_of(number, arity);
    for (std::size_t at = 0; at < arity; ++at) fields[at] = held[at];
    return 1;
}

}
