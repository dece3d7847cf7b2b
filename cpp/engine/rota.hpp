#pragma once

#include <algorithm>
#include <vector>

#include "engine/engine.hpp"

namespace qals {

/// Shares one thread's time among walks, and gives more of it to those that pay.
class Rota {
public:
    /// Walks first run `gap` apart, so that an easy problem is over before the later are set up.
    Rota(std::vector<double> shares, Work gap)
        : shares_(std::move(shares)), accounts_(shares_.size()) {
        for (std::size_t k = 0; k < accounts_.size(); ++k) {
            accounts_[k].turn = static_cast<double>(k * gap);
        }
    }

    [[nodiscard]] std::size_t next() const {
        return std::ranges::min_element(accounts_, {}, &Account::turn) - accounts_.begin();
    }
    [[nodiscard]] Work spent(std::size_t walk) const { return accounts_[walk].spent; }

    /// `boost` multiplies its share for this turn.
    void charge(std::size_t walk, Work work, double boost = 1) {
        constexpr double most_bonus = 3;  // extra shares for a walk with all the merit
        Account& account = accounts_[walk];
        account.spent += work;
        account.turn +=
            static_cast<double>(work) / (boost * shares_[walk] * (1 + most_bonus * account.merit));
    }

    /// For an improvement of the best answer.
    void reward(std::size_t walk) {
        constexpr double weight_of_latest = 0.25;
        for (Account& account : accounts_) account.merit *= 1 - weight_of_latest;
        accounts_[walk].merit += weight_of_latest;
    }

    void transfer(Archive& archive) {
        archive(accounts_);
        Archive::require(accounts_.size() == shares_.size());
    }

private:
    struct Account {
        Work spent = 0;
        double turn = 0;   ///< the walk whose turn is lowest goes next
        double merit = 0;  ///< its part in the latest improvements, from 0 to 1
    };

    std::vector<double> shares_;
    std::vector<Account> accounts_;
};

template <class Plan>
std::vector<double> shares_of(const std::vector<Plan>& plans) {
    std::vector<double> shares;
    for (const Plan& plan : plans) shares.push_back(plan.share);
    return shares;
}

}  // namespace qals
